"""The words that mean something in a table, in the languages of the poll tools."""

import re
import unicodedata


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split("|"))


def fold(text: str) -> str:
    """Text without its letter case, its emoji marks and its stray spaces."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().replace("\ufe0f", "").split())


YES = _words("yes|y|ok|true|oui|ja|sí|si|sì|sim|vrai|wahr|✔|✓|✅")
NO = _words("no|n|false|non|nein|nee|não|faux|falsch|unknown|inconnu|unbekannt|❌|✗|✘")
MAYBE = _words(
    "maybe|(ok)|(yes)|if need be|ifneedbe|if-need-be|if needed|under reserve|si nécessaire|sous réserve|peut-être|"
    "en cas de besoin|unter vorbehalt|wenn notwendig|falls erforderlich|vielleicht|❔|❓"
)
ANSWERS = YES | NO | MAYBE

FULL_NAME = _words("name|names|full name|your name|student name|nom|naam")
PART_OF_NAME = _words("first name|given name|last name|surname|family name|prénom|vorname|nachname")
NUMBERING = _words("id|#|no.|nr|nr.|student id|response id")
SPECIAL_ROWS = _words("capacity|minimum|copies")
NAME = (
    FULL_NAME
    | PART_OF_NAME
    | NUMBERING
    | _words(
        "person|people|who|agent|participant|participants|student|"
        "applicant|voter|ballot|bidder|visitor|customer|member|employee|player|user|guest|team|child|resident|"
        "nombre|nome|teilnehmer|teilnehmende"
    )
)
EMAIL = re.compile(r"(your |adresse )?(e-?mail|courriel|mail)([- ]?(address|adresse))?")
TIMESTAMP = _words(
    "timestamp|time stamp|submitted|submitted at|submitted on|responded on|responded at|replied|created|"
    "created at|start time|completion time|horodateur|zeitstempel|répondu le|geantwortet am|beantwortet am"
)
REMARKS = _words("comment|comments|note|notes|remarks|commentaire|commentaires|kommentar|kommentare")
TOTAL = _words("count|total|totals|sum|nombre|anzahl|summe|somme|aantal|recuento|totale")
FROM, TO = _words("from|von|de|du"), _words("to|bis|à|au")

CHOICE = re.compile(
    r"(first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth|\d+(st|nd|rd|th))( (choice|preference|pick))?"
    r"|(choice|preference|pref|rank|pick|wish|choix|wahl)[ _#-]*\d+"
)
DATA = re.compile(r"[<≤>≥=]*\s*-?\d[\d.,]*\s*(%|\+|(-|–|\.\.)\s*\d+)?|any")
"""What a cell may hold, but a label rarely does."""
