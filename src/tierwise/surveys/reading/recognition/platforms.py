"""What survey platforms add to the answers: more rows of headers, columns of their own, and test responses."""

import re
from functools import lru_cache

import numpy as np

from tierwise.tables.fields import key, plain
from tierwise.tables.numbers.spelling import spelling
from tierwise.tables.problems import STACKED
from tierwise.tables.read import Table

_OWN = re.compile(
    # Qualtrics
    r"(?:start|end|recorded|submit|stage|completion|last modified|submission) ?(?:date|time)(?: utc)?|"
    r"status|response type|ip ?address|progress|finished|duration in seconds|q total duration|"
    r"recipient .*|external (?:data )?reference|location (?:latitude|longitude|accuracy)|user language|"
    r"distribution channel|q (?:recaptcha|relevant id|ballot|duplicate).*|sc \d+|response set|random id|"
    r".*(?:first click|last click|page submit|click count)|(?:fl \d+|q \d+) do\b.*|.*display order.*|"
    # SurveyMonkey, Typeform, Tally, Prolific and the like
    r"(?:collector|network|submission|session|survey|study|form|prolific) p?id|custom data.*|token|tags|"
    r"date (?:created|modified|submitted|started|last action)|(?:submitted|created|started|completed) at|"
    r"time (?:taken|spent|started|to complete).*|loi|(?:completion|response) (?:code|status)|"
    r"e ?mail(?: address)?|"
    # Google and Microsoft Forms
    r"time ?stamp|zeitstempel|horodateur|marca temporal|informazioni cronologiche|carimbo de data hora|"
    r"tijdstempel|startzeit|fertigstellungszeit|heure de (?:debut|fin)|"
    r"hora de (?:inicio|finalizacion|conclusao)|"
    r"total (?:points|score)|quiz feedback|gesamtpunktzahl|(?:points|feedback|punkte) \S+ \S+ \S+.*|"
    # LimeSurvey and SoSci Survey
    r"last ?page|start ?language|seed|datestamp|ipaddr|refurl|interviewtime|(?:total|group|question) time.*|"
    r"(?:[gq] \d+ ?)+ time|group time \d+|letzte seite|zufalls\w*(?: startwert)?|derniere page|tete de serie|"
    r"ultima pagina|semilla|seme|semente|laatste pagina|time (?:\d+|sum|rsi)|maxpage|missrel|"
    # Qualtrics in other languages
    r"fortschritt|progres[os]*|progression|avanzamento|voortgang|"
    r"(?:dauer|duree|duracion|durata|duracao|duur) \w+ se\w+"
)
_IDENTIFIER = re.compile(
    r"(?:\w+ )?(?:id|uuid|guid)|id \w+(?: \w+){0,2}|nr|no|num|number|lfd ?(?:n|nr)|kunde|person|resp|"
    r"subject|teilnehmer|serial|record|obs|"
    r"row ?(?:names?|number)"
)
_KINDS_OF_ANSWER = {
    key(label)
    for label in [
        "Response",
        "Open-Ended Response",
        "Other (please specify)",
        "Antwort",
        "Beantwortung",
        "Offene Beantwortung",
        "Réponse",
        "Réponse ouverte",
        "Respuesta",
        "Respuesta abierta",
        "Risposta",
        "Risposta aperta",
        "Resposta",
        "Resposta aberta",
        "Reactie",
        "Antwoord",
    ]
}
"""What SurveyMonkey writes under a question."""
_IMPORT_ID = re.compile(r"""\{\s*['"]+ImportId""")
_QUESTION_WORDS = 4
_TEST = re.compile(r"(?i)(?:(?:survey|offline|imported|preview) )*(?:preview|test|spam)|(?:umfrage)?vorschau")
_TEST_CODES = 1 | 2 | 8
"""In a numeric export Qualtrics adds up codes for a response's status: these are preview, test and spam."""
_QUALTRICS = {"recorded date", "distribution channel", "response set", "recipient email", "response type"}
"""Without one of these columns a numeric status is another platform's, where 1 or 2 may well mean complete."""


@lru_cache(maxsize=4096)
def is_bookkeeping(header: str) -> bool:
    """Whether a platform fills this column, and not the respondent."""
    return any(_OWN.fullmatch(plain(part)) for part in _parts(header))


def is_identifier(header: str) -> bool:
    return header == "#" or any(_IDENTIFIER.fullmatch(plain(part)) for part in _parts(header))


def _parts(header: str) -> list[str]:
    """A column's code and its name, which Qualtrics puts in two rows and LimeSurvey on either side of a full stop."""
    return header.split(STACKED)[:2] if STACKED in header else [header, *re.findall(r"^\w+\. (.*)", header)]


def subheaders(headers: list[str], rows: list[list[str]]) -> list[list[str]]:
    """The rows under the header that are no respondents, each with what it adds to the header."""
    for at, row in enumerate(rows[:2]):
        if any(map(_IMPORT_ID.match, row)):
            return [*rows[:at], [""] * len(row)]
    if len(rows) > 1 and (_gives_questions(headers, rows[0], rows[1:]) or _gives_parts(headers, rows[0], rows[1:])):
        return [["" if key(cell) in _KINDS_OF_ANSWER and "(" not in cell else cell for cell in rows[0]]]
    return []


def _gives_questions(headers: list[str], row: list[str], below: list[list[str]]) -> bool:
    """Qualtrics puts each column's name, and each question in full, under its short code."""
    if any(spelling(cell) for cell in row):
        return False
    numeric = [at for at, cell in enumerate(row) if cell and all(spelling(line[at]) for line in below[:3])]
    repeats = any(
        cell and (key(cell) == key(header) or is_bookkeeping(cell)) and cell not in (line[at] for line in below)
        for at, (header, cell) in enumerate(zip(headers, row, strict=True))
        if is_bookkeeping(header) or is_identifier(header) or re.fullmatch(r"V\d+", header)
    )
    questions = [
        at for at in numeric if len(row[at].split()) >= _QUESTION_WORDS and re.fullmatch(r"\w+\d\w*", headers[at])
    ]
    # One wordy cell may be somebody's answer. Several are not, nor is one that asks, in a row with no date or ID.
    asks = len(questions) > 1 or any("?" in row[at] for at in questions)
    return repeats or (asks and not any(cell[:1].isdigit() for cell in row))


def _gives_parts(headers: list[str], row: list[str], below: list[list[str]]) -> bool:
    """SurveyMonkey puts the kind of answer, or each part of a question, under the question."""
    if any(key(cell) in _KINDS_OF_ANSWER and cell not in (line[at] for line in below) for at, cell in enumerate(row)):
        return not any(spelling(cell) for cell, header in zip(row, headers, strict=True) if is_identifier(header))
    own = [at for at, header in enumerate(headers) if is_bookkeeping(header) or is_identifier(header)]
    always = [at for at in own if all(line[at] for line in below[:3])]
    spans = any(row[at] and not headers[at] and any(headers[:at]) for at in range(len(row)))
    if always:
        return not any(row[at] for at in always) and (spans or (len(always) > 1 and not any(map(spelling, row))))
    return spans and (not row[0] or not any(map(spelling, row)))


def skip_tests(table: Table) -> None:
    """Leave out the previews and spam that Qualtrics exports among the responses, unless there is nothing else."""
    tests = np.zeros(len(table), dtype=bool)
    names = [set(map(plain, _parts(header))) for header in table.headers]
    is_qualtrics = any(name & _QUALTRICS for name in names)
    for position, name in enumerate(names):
        if name & {"status", "response type", "distribution channel"}:
            tests |= table.labels(position).each(_TEST.fullmatch)
        if is_qualtrics and name & {"status", "response type"}:
            codes = np.nan_to_num(table.glance(position)).clip(0, 2**16).astype(int)
            tests |= codes & _TEST_CODES > 0
    if tests.all():
        table.notes.append(f"{table.source}: every row is marked as a preview or a test, not as a real response.")
    else:
        table.skip(tests, "a preview or a test")
