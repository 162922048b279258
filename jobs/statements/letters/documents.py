"""Letters as JSON, each with its member, the issuer and the entry that it is drawn from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from jobs.statements.figures.heading import LETTER, heading
from jobs.statements.figures.numerals import Json, first_of, written
from jobs.statements.letters.causes import causes_since
from jobs.statements.letters.issues import Letter, contents_on
from jobs.statements.letters.subjects import OVERPAYMENT, SURVIVOR, WITHDRAWN, Subject
from jobs.statements.run.recipients import members_in
from jobs.views.fact_rows import deaths
from ledger.dates import day_of
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.rows import slots_by_range
from ledger.replay.history import load_history


def documents(journal: Journal, letters: Sequence[Letter]) -> Iterator[tuple[Letter, Json]]:
    """`letters` are by key. Someone who has died gets none, but for their estate's debt."""
    replacing, addressees = defaultdict(list), defaultdict(list)
    for letter in letters:
        addressees[letter.journal].append(letter.key_then)
        if letter.replaces and letter.subject.kind != OVERPAYMENT:
            replacing[letter.journal, letter.replaces.drawn_from].append(letter.subject.key)
    causes = {since: causes_since(journal, *since, keys) for since, keys in replacing.items()}
    lives = {then: _lives(then, keys) for then, keys in addressees.items()}
    dead = set(deaths(journal)["key"])
    taken_back = _variants_taken_back(letters)
    for key_range, group in groupby(letters, lambda letter: letter.subject.key // RANGE):
        own = list(group)
        slots = sorted({letter.subject.key % RANGE for letter in own})
        members = {member.slot: member for member in members_in(journal, key_range, slots)}
        for letter in own:
            then, (key, kind, month) = letter.journal, letter.subject
            life = lives[then][letter.key_then]
            if key in dead and not (kind == OVERPAYMENT and "died" in life):
                continue
            document = {
                **heading(LETTER, then, then.calendar.year_of_month(month)),
                "kind": kind,
                "month": first_of(month),
                "member": members[key % RANGE].described(),
                **life,
                **letter.content.fields,
                "proof": {"entry": then.head.number, "head": then.head.hash, "replaces": None},
            }
            if old := letter.replaces:
                document["proof"]["replaces"] = {
                    "entry": old.drawn_from,
                    "date": then.entry(old.drawn_from).recorded.date().isoformat(),
                    "amount": None if old.figures == WITHDRAWN.figures else written(old.cents),
                }
                if variant := taken_back.get(letter.subject):
                    document["variant"] = variant
                if "parts" in document:  # an overpayment's findings have their own
                    document["corrected"] = [
                        cause
                        for cause in causes[then, old.drawn_from][key]
                        if _can_move(cause, kind, document["year"])
                    ]
            yield letter, document


def _variants_taken_back(letters: Sequence[Letter]) -> dict[Subject, str | None]:
    """A letter that withdraws another speaks of what that one was about."""
    withdrawing = defaultdict(list)
    for letter in letters:
        old = letter.replaces
        if old and letter.content is WITHDRAWN and old.subject.kind != OVERPAYMENT:
            withdrawing[letter.journal, old.drawn_from].append((letter.subject, old.subject))
    variants: dict[Subject, str | None] = {}
    for (journal, entry), subjects in withdrawing.items():
        earlier = contents_on(journal.at(entry), [then for _, then in subjects])
        variants |= {now: earlier[then].fields.get("variant") for now, then in subjects}
    return variants


def _can_move(cause: Json, kind: str, year: int) -> bool:
    is_about_a_survivor = cause["fact"] in ("survivor", "deceased")
    return is_about_a_survivor == (kind == SURVIVOR) and (cause["year"] or year) <= year


def _lives(then: Journal, keys: Sequence[int]) -> dict[int, Json]:
    """By key, the `birth_date`, and the day on which they `died` if that was known then."""
    lives: dict[int, Json] = defaultdict(dict)
    for key_range, slots in slots_by_range(keys).items():
        members = load_history(then, key_range, range(0), slots=slots).members(then.head.number)
        for key, born in zip(members.keys.tolist(), members.born.tolist(), strict=True):
            lives[key]["birth_date"] = day_of(born).isoformat()
        for key, died in deaths(then, key_range).select("key", "date").iter_rows():
            lives[key]["died"] = died.isoformat()
    return lives
