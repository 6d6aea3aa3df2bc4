"""The words that mean something in a table, in the languages of the tools that export one."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split("|"))


def fold(text: str) -> str:
    """Text without its letter case, its emoji marks and its stray spaces."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().replace("\ufe0f", "").split())


def bare(label: str) -> str:
    """A label without the punctuation that a form puts after it."""
    return fold(label).rstrip(" :?*.")


def spaced(label: str) -> str:
    """A bare label, with the words of StudentID or student_id apart."""
    return bare(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label))


def essence(name: str) -> str:
    """What is the same in names that differ only in case, in the width or form of letters, or by a last full stop."""
    plain = fold(unicodedata.normalize("NFKC", name)).rstrip(". ")
    return plain.removesuffix(".0") if plain[:-2].isdigit() else plain or name


def some(names: Sequence[str], most: int = 4) -> str:
    """The first few names for a message, each cut in the middle if it is long."""
    short = (name if len(name) <= 70 else f"{name[:25]}…{name[-44:]}" for name in names[:most])
    return ", ".join(short) + (", …" if len(names) > most else "")


# Cells

YES = _words("yes|y|ok|true|oui|ja|sí|si|sì|sim|vrai|wahr|✔|✓|✅")
NO = _words("no|n|false|non|nein|nee|nei|nej|não|faux|falsch|unknown|inconnu|unbekannt|❌|✗|✘")
MAYBE = _words(
    "maybe|(ok)|(yes)|if need be|ifneedbe|if-need-be|if needed|under reserve|si nécessaire|sous réserve|peut-être|"
    "en cas de besoin|unter vorbehalt|wenn notwendig|falls erforderlich|vielleicht|❔|❓"
)
ANSWERS = YES | NO | MAYBE
MARKS = {"": False, "0": False, "-": False, "1": True, "x": True}
NOTHING = _words(
    "|-|--|–|—|n/a|not applicable|none|no preference|no preferences|no prefs|no pref|noprefs|no choice|no answer|"
    "no response|undervote|under vote|under-vote|skipped|unranked|not ranked"
)
MISSING = _words(
    "na|nan|null|nil|?|blank|(blank)|empty|nothing|any|anything|no vote|no opinion|exhausted|spoiled|spoilt|invalid"
)
"""These mostly stand for a blank cell, but could be the name of an option."""
OVERVOTE = _words("overvote|over vote|over-vote")
SPREADSHEET_ERROR = re.compile(r"#(N/A|(DIV/0|VALUE|REF|NUM|NULL|SPILL|ERROR)!|NAME\?)")
ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*")
MOMENT = re.compile(ISO_MOMENT.pattern + r"|\d{1,4}[./]\d\d?[./]\d{1,4},? \d\d?:\d\d:(?!00)\d\d.*")

_DATA = re.compile(r"[<≤>≥=]*\s*-?\d[\d.,]*(e[+-]\d\d)?\s*(%|\+|(-|–|\.\.)\s*\d+)?|any")
_PLAIN_ANSWERS = ANSWERS - {"y", "n"}
_DAY = r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_TIME = re.compile(
    rf"{_DAY}|{_DAY}\W.*(\d|morning|noon|evening|night|[ap]m).*|(.*\W)?("
    rf"\d\d?:\d[05](:00)?|\d\d? ?[ap]m|\d\d?h(\d[05])?|\d{{4}}-\d\d-\d\d|\d\d?/\d\d?|\d\d?\.\d\d?\.\d{{2,4}}|"
    rf"{_MONTH} \d\d?|\d\d?\.? {_MONTH})( ?[ap]m)?(\W.*)?"
)


def looks_like_data(cell: str) -> bool:
    """Whether it is something that a cell may hold, but a label rarely does. Y and N may well be labels."""
    word = fold(cell)
    return word in _PLAIN_ANSWERS or bool(_DATA.fullmatch(word))


def is_time(text: str) -> bool:
    """Whether it is a day or a time that someone might propose; 10:03:27 is the moment of a reply."""
    stamped = re.search(r"\d:\d[1-46-9]|\d:\d\d:(?!00)", text)
    return len(text) < 100 and not stamped and bool(_TIME.fullmatch(fold(text)))


def is_time_of_day(text: str) -> bool:
    """As `is_time`, with the parts of a day, which a grid of boxes lists under each day."""
    return is_time(text) or fold(text) in ("morning", "noon", "afternoon", "evening", "night", "am", "pm", "all day")


def are_marks(cells: Iterable[str]) -> bool:
    """Whether they all only tick a box, or leave it empty."""
    return all(fold(cell) in MARKS or fold(cell) in ANSWERS for cell in cells)


_WORSE = _words("worst|least|lowest|low|last|bottom|not|poor|bad|oppose|disagree|dislike")
_BETTER = _words("best|most|highest|high|top|first|favourite|favorite|excellent|great|support|agree|love")
_MERITS = _words("star|stars|point|points|pt|pts")
_OF_RANKS = _words(
    "choice|pick|option|place|rank|ranked|preference|preferred|priority|important|interested|wanted|desired|liked|"
    "middle|medium|next|second|third|fourth|fifth|is|my|the|very|at|all|"
    "strongly|somewhat|neutral|fair|good|ok"
)
_EXPLAINED_RANK = re.compile(
    r"(\d{1,3})(?:st|nd|rd|th)?[-–—=:.( ]+([a-z ,/-]+)[)!.]*|([a-z ,/-]+?)[-–—=:( ]+(\d{1,3})\)?"
)


@functools.lru_cache(maxsize=4096)
def explained_rank(cell: str) -> tuple[int, int] | None:
    """The number in a cell such as "1 (best)", and 1 or -1 if its words call it the best or the worst; else 0.

    Every word must be one that speaks of ranks, since "1 - High Street" is an option.
    """
    match = _EXPLAINED_RANK.fullmatch(fold(cell)) if len(cell) < 60 else None
    said = set(re.findall("[a-z]+", match[2] or match[3])) if match else set()
    if match is None or not said or not said <= _WORSE | _BETTER | _OF_RANKS | _MERITS:
        return None
    if match[3] and (said <= _OF_RANKS | _MERITS or not fold(cell).endswith(")")):
        # "Option 2" and "Top 10" are names.
        return None
    number = int(match[1] or match[4])
    if said & {"next", "second", "third", "fourth", "fifth"}:
        # "Second best" is at neither end.
        return number, 0
    if said & _WORSE:
        return number, -1
    return number, 1 if said & _BETTER else 0


def counts_merits(cell: str) -> bool:
    """Whether it is a number of stars or points, of which more is better."""
    return explained_rank(cell) is not None and fold(cell).split()[-1] in _MERITS


def is_grade(cell: str) -> bool:
    """Whether it says how much someone likes an option, as "3 stars" and "Top choice" do."""
    said = set(re.findall(r"\w+", fold(cell)))
    is_in_words = bool(CHOICE.search(fold(cell))) and said <= _WORSE | _BETTER | _OF_RANKS and len(said) > 1
    return is_in_words or explained_rank(cell) is not None


# Labels of columns

PART_OF_NAME = _words(
    "first name|firstname|fname|lastname|lname|given name|last name|surname|family name|prénom|vorname|nachname"
)
_FULL_NAME = re.compile(r"(\w+[ ']){0,5}(names?|nom|naam)( \(.*\))?")
_PERSON = _words(
    "person|people|who|agent|participant|participants|student|pupil|applicant|voter|ballot|bidder|visitor|customer|"
    "member|employee|player|user|guest|team|child|resident|respondent|username|nombre|nome|teilnehmer|teilnehmende"
)
_COUNTED = "|".join([*sorted(_PERSON), "response|record|submission|row|serial|cvr|entry|matriculation"])
_ID = re.compile(rf"id|#|no|nr|cast vote record|unnamed: 0|({_COUNTED}) ?(id|number|no|nr|#)")
EMAIL = re.compile(r"(your |adresse )?(e-?mail|courriel|mail)([- ]?(address|adresse))?")
TIMESTAMP = _words(
    "timestamp|time stamp|submitted|submitted at|submitted on|responded on|responded at|replied|created|created at|"
    "start time|completion time|last modified time|horodateur|zeitstempel|répondu le|geantwortet am|beantwortet am|"
    "marca temporal|tijdstempel|date submitted|submission date"
)
OF_A_MOMENT = re.compile(r"\w+( \w+)? (time|date|timestamp|at)")
"""A label such as "vote time". It holds timestamps if its cells are `STAMP`s."""
STAMP = re.compile(r"[3-6]\d{4}([.,]\d+)?|1\d{9}(\d{3}|\.\d+)?|.*\d{4}.* \d\d?:\d\d.*")
"""A moment as a spreadsheet's serial number, in seconds since 1970, or in words."""
REMARKS = re.compile(r"\b(comments?|notes?|remarks?|commentaires?|kommentare?)\b")
_ABOUT = re.compile(
    r"(your |what is your |school |birth )?(year|age|grade|class|form|cohort|semester|gpa|gender|sex|department|major|"
    r"precinct|ward|district|county|city|country|ballot (style|type)|batch|tabulator|zip|postcode|postal|phone|"
    r"telephone|mobile|ip address|progress|duration|status|rank|index|number)( (id|number|code|name|group|level))?|"
    r"(max(imum)? |number of )?(slots|shifts|hours)|quota|"
    r"i (agree|confirm|consent|understand|have read|accept the) .*|consent"
)
COUNT = re.compile(r"(number of |num |# ?)?(counts?|weights?|votes|voters|ballots|frequency|freq|multiplicity|anzahl)")
ONLY_OPTIONS = _words("option|options|alternative|alternatives|slot|slots|time slot|timeslot|activity|activities")
OPTION = ONLY_OPTIONS | _words(
    "candidate|place|project|item|course|school|choice|time|date|day|good|session|topic|paper"
)
THINGS = _words("item|good|lot|object|thing|asset|product|article|chore|heirloom|gift|prize")
"""A column with such a label holds no people."""
OFTEN_OPTIONS = _words("candidate|place|project|course|school|session|topic|paper|room|task")
VALUE = _words(
    "rank|ranking|value|score|rating|points|bid|preference|priority|answer|response|vote|available|availability|"
    "probability|utility|sizes|position|order"
)
FROM_TO = {("from", "to"), ("von", "bis"), ("de", "à"), ("du", "au")}

_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"]
_NTH = rf"({'|'.join(_ORDINALS)}|\d{{1,4}}(?=st|nd|rd|th|\.|er|e))(?:st|nd|rd|th|\.|er|e)?"
CHOICE = re.compile("(?:choice|preference|pref|ranking|rank|pick|wish|choix|vœu|wahl|wunsch)")
_POSITIONS = [
    re.compile(pattern)
    for pattern in (
        rf"^{_NTH}$",
        rf"(?<![^\W_]){_NTH}[ _-]?{CHOICE.pattern}(?![^\W_])",
        rf"(?<![^\W_]){CHOICE.pattern}[ _#-]*(\d{{1,4}})(?![^\W_])",
        rf"(?:\[|\(| [-–—] |: ){_NTH}[\])]?$",
    )
]


@functools.lru_cache(maxsize=4096)
def _position(text: str) -> tuple[int, str] | None:
    if len(text) > 400:
        return None
    label = bare(text)
    for pattern in _POSITIONS:
        if match := pattern.search(label):
            number = _ORDINALS.index(match[1]) + 1 if match[1] in _ORDINALS else int(match[1])
            rest = re.sub(r"\(\d+\)$", "", f"{label[: match.start()]} {label[match.end() :]}")
            return number, " ".join(re.findall(r"[^\W_]+", rest))
    return None


def position(text: str) -> int | None:
    """The number in words such as "second", "3rd choice", "Choice 1" or "Chair [First]"."""
    found = _position(text)
    return None if found is None else found[0]


def question(label: str) -> str:
    """The question that a column belongs to: "Chair" in "Chair [Oak]", "Chair - Oak" and "Chair choice 2"."""
    if found := _position(label):
        return found[1]
    match = (
        re.fullmatch(r"(.+?) ?\[.+\]|(.+) [-–—] .+|(.+?): .+|(Q\d+)_\d+", label, re.DOTALL)
        if len(label) < 999
        else None
    )
    return next(filter(None, match.groups())) if match else ""


def without_question(labels: Sequence[str]) -> list[str]:
    """Oak and Elm, from "Chair [Oak]" and "Chair [Elm]"; other labels as they are."""
    stem = question(labels[0])
    if not stem or not all(question(label) == stem and label.startswith(stem) for label in labels):
        return list(labels)
    rests = [label[len(stem) :].strip() for label in labels]
    if not all(rest[:1] in ("[", "-", "–", "—", ":") for rest in rests):
        return list(labels)
    return [rest[1:-1].strip() if rest.startswith("[") else rest[1:].strip() for rest in rests]


def is_id(label: str) -> bool:
    # A corner may name both sides, as in "student id \ project id".
    return bool(_ID.fullmatch(spaced(label.partition("\\")[0])))


def is_any_id(label: str) -> bool:
    """Whether it labels the id of anything, as "pollID" does."""
    return bool(re.search(r"\b(poll|election|survey|form|race|contest|session)?(id|uuid|guid)$", spaced(label)))


def numbers_submissions(label: str) -> bool:
    """A submission is a form's record of a reply, or else a paper that people bid on."""
    return is_id(label) and spaced(label).startswith(("submission", "entry"))


def noun(label: str) -> str:
    """What a column holds the names or the ids of: "paper" for "Paper ID"."""
    return re.sub(r" ?(id|name|code|number| no|#)$", "", spaced(label))


def is_full_name(label: str) -> bool:
    return bool(_FULL_NAME.fullmatch(bare(label))) and bare(label) not in PART_OF_NAME and position(label) is None


def names_people(label: str) -> bool:
    return bare(label.partition("\\")[0]) in _PERSON | PART_OF_NAME or is_id(label) or is_full_name(label)


def starts_header(label: str) -> bool:
    return names_people(label) or bare(label) in TIMESTAMP or bool(EMAIL.fullmatch(bare(label)))


def is_about_a_person(label: str) -> bool:
    """Whether forms ask for it beside their real question, as they do for a year or a precinct."""
    return bool(_ABOUT.fullmatch(spaced(label)))


def names_options(label: str) -> bool:
    return noun(label) in OPTION


def asks_for_one(label: str) -> bool:
    """Whether each cell under it names an option, even a cell that is a number."""
    return names_options(label) or bare(label) in ("vote", "preference")


def declared(label: str, keys: Iterable[str]) -> str | None:
    """The key that a label spells, in the singular or the plural."""
    name, keys = bare(label), list(keys)
    # A field such as `cpc_cents` may be headed "CPC cents".
    same = (key for key in keys if label == key or ("_" in key and spaced(label) == spaced(key)))
    inflected = (key for key in keys if name in (key.lower(), f"{key}s", f"{key[:-1]}ies", f"{key} number"))
    return next(same, None) or next(inflected, None)


ABOUT_A_WORKBOOK = re.compile(r"instructions?|read ?me|notes?|info(rmation)?|about|cover|help|legend|settings|summary")
"""The name of a sheet that goes with the data, and holds none."""


# Names of rows

LIMITS = _words("min|max|maximum|limit|seats|places")
_TOTAL = re.compile(r"\b(count|totals?|sum|nombre|anzahl|summe|somme|gesamt|aantal|recuento|totale)\b")
_TOTALS = _words(
    fold(
        "antall|antal|summa|totalt|i alt|yhteensä|lukumäärä|totaal|som|suma|soma|somma|conteggio|contagem|razem|liczba|"
        "celkem|součet|počet|spolu|összesen|összeg|toplam|ukupno|skupaj|kokku|kopā|iš viso|jumlah|tổng|tổng cộng|"
        "σύνολο|итого|всего|сумма|разом|всього|общо|合計|合计|总计|總計|計|합계|총계|"
        "المجموع|סך הכל|कुल|รวม|insgesamt|subtotal|σ"
    )
)
MEANS = _words("average|avg|mean|moyenne|durchschnitt|mittelwert|promedio|gemiddelde")
FOOTNOTE = re.compile(
    r"(https?://|[#*]+ |(notes?|source|exported|generated|downloaded|last updated)\b[: ]).*", re.DOTALL
)


def names_a_total(label: str) -> bool:
    return bool(_TOTAL.search(fold(label)))


def may_name_a_total(label: str) -> bool:
    """As `names_a_total`, with averages and more languages, whose words may be names too."""
    return names_a_total(label) or bare(label) in _TOTALS | MEANS
