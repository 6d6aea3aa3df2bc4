"""The words that mean something in a table, in the languages of the poll tools."""

import re
import unicodedata


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split("|"))


def fold(text: str) -> str:
    """Text without its letter case, its emoji marks and its stray spaces."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().replace("\ufe0f", "").split())


def bare(label: str) -> str:
    """A label without the punctuation that a form puts after it."""
    return fold(label).rstrip(" :?*.")


YES = _words("yes|y|ok|true|oui|ja|sí|si|sì|sim|vrai|wahr|✔|✓|✅")
NO = _words("no|n|false|non|nein|nee|não|faux|falsch|unknown|inconnu|unbekannt|❌|✗|✘")
MAYBE = _words(
    "maybe|(ok)|(yes)|if need be|ifneedbe|if-need-be|if needed|under reserve|si nécessaire|sous réserve|peut-être|"
    "en cas de besoin|unter vorbehalt|wenn notwendig|falls erforderlich|vielleicht|❔|❓"
)
ANSWERS = YES | NO | MAYBE
NOTHING = _words("|-|--|–|—|n/a|none|no preference")

PART_OF_NAME = _words("first name|given name|last name|surname|family name|prénom|vorname|nachname")
FULL_NAME = re.compile(r"(\w+[ ']){0,5}(names?|nom|naam)( \(.*\))?")
NUMBERING = _words("id|#|no|nr|student id|response id")
_PERSON = _words(
    "person|people|who|agent|participant|participants|student|pupil|applicant|voter|ballot|bidder|visitor|customer|"
    "member|employee|player|user|guest|team|child|resident|nombre|nome|teilnehmer|teilnehmende"
)
EMAIL = re.compile(r"(your |adresse )?(e-?mail|courriel|mail)([- ]?(address|adresse))?")
TIMESTAMP = _words(
    "timestamp|time stamp|submitted|submitted at|submitted on|responded on|responded at|replied|created|created at|"
    "start time|completion time|last modified time|horodateur|zeitstempel|répondu le|geantwortet am|beantwortet am"
)
REMARKS = re.compile(r"\b(comments?|notes?|remarks?|commentaires?|kommentare?)\b")
TOTAL = re.compile(r"\b(count|totals?|sum|nombre|anzahl|summe|somme|gesamt|aantal|recuento|totale)\b")
FROM_TO = {("from", "to"), ("von", "bis"), ("de", "à"), ("du", "au")}

SPECIAL_ROWS = _words("capacity|minimum|copies")
SPECIAL_COLUMNS = _words("length|period|cost|lottery")
LIKE_LIMITS = _words("min|max|maximum|limit|seats|places")

_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"]
_NTH = rf"({'|'.join(_ORDINALS)}|\d{{1,4}}(?=st|nd|rd|th|\.|er|e))(?:st|nd|rd|th|\.|er|e)?"
_CHOICE = "(?:choice|preference|pref|rank|pick|wish|choix|vœu|wahl|wunsch)"
_POSITION = re.compile(rf"{_NTH}|.*?\b{_NTH} {_CHOICE}\b.*|.*?\b{_CHOICE}[ _#-]*(\d{{1,4}})\b.*")
_DATA = re.compile(r"[<≤>≥=]*\s*-?\d[\d.,]*\s*(%|\+|(-|–|\.\.)\s*\d+)?|any")


def position(text: str) -> int | None:
    """The number in words such as "second", "3rd choice" or "Choice 1"."""
    if len(text) > 200 or not (match := _POSITION.fullmatch(bare(text))):
        return None
    word = next(filter(None, match.groups()))
    return _ORDINALS.index(word) + 1 if word in _ORDINALS else int(word)


def is_full_name(label: str) -> bool:
    return bool(FULL_NAME.fullmatch(bare(label))) and bare(label) not in PART_OF_NAME and position(label) is None


def names_people(label: str) -> bool:
    return bare(label) in _PERSON | PART_OF_NAME | NUMBERING or is_full_name(label)


def starts_header(label: str) -> bool:
    return names_people(label) or bare(label) in TIMESTAMP or bool(EMAIL.fullmatch(bare(label)))


def looks_like_data(cell: str) -> bool:
    """Whether it is something that a cell may hold, but a label rarely does. Y and N may well be labels."""
    return fold(cell) in ANSWERS - {"y", "n"} or bool(_DATA.fullmatch(fold(cell)))
