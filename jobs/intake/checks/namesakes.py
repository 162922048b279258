"""One person enrolled twice: under another spelling of their id, or under another id."""

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.keys import MEMBER, bare, refuse_respelt
from jobs.intake.recorded import dates_of, with_births
from ledger.journal.details import details_of
from ledger.journal.facts import MEMBERS
from ledger.journal.members import ids_of, keys_of
from ledger.warnings import Code

KEY, BORN = pl.col("key"), pl.col("birth_date")
SHOWN = 5


def check_newcomers(batch: Batch, new: pl.DataFrame) -> None:
    """Against those enrolled, and against the earlier rows of the same files."""
    if new.is_empty():
        return
    journal = batch.journal
    enrolled = keys_of(journal, None)
    ids = _twins(batch, new, enrolled, bare(MEMBER))
    # Twins may really have such ids, so there is a way past the refusal.
    refused = (
        (pl.col("born") == BORN) & (pl.col("twin") < journal.member_count) & (not batch.correct)
    )
    other = "; if this is someone else, add --correct --reason TEXT"
    refuse_respelt(batch, ids.filter(refused), "member_id", "a member already", other)
    _warn(batch, ids.filter(~refused), "differs only in zeros, punctuation or case from")
    if new["name"].null_count() < new.height:
        named = details_of(journal, None).drop_nulls("name").select(KEY, "name")
        named = with_births(journal, named)
        person = pl.struct(pl.col("name").str.to_lowercase(), BORN)
        namesakes = _twins(batch, new.drop_nulls("name"), named, person)
        _warn(batch, namesakes.join(ids, on="key", how="anti"), "has the name and birth date of")


def _twins(batch: Batch, new: pl.DataFrame, enrolled: pl.DataFrame, mark: pl.Expr) -> pl.DataFrame:
    """The rows of `new` whose `mark` an earlier key has, with its `enrolled` id and `born`."""
    marks = pl.concat([members.select(KEY, mark=mark.hash()) for members in (enrolled, new)])
    if marks["mark"].n_unique() == marks.height:
        marks = marks.clear()
    marks = marks.filter(pl.col("mark").is_duplicated()).with_columns(twin=KEY.min().over("mark"))
    pairs = new.join(marks.filter(pl.col("twin") < KEY), on="key", maintain_order="left")
    old = pairs["twin"].filter(pairs["twin"] < batch.journal.member_count).unique()
    on_record = old.to_frame().with_columns(
        ids_of(batch.journal, old).alias("enrolled"), dates_of(batch.journal, MEMBERS, old, "born")
    )
    earlier = (
        new.select(twin=KEY, enrolled=MEMBER, born=BORN) if pairs.height else on_record.clear()
    )
    return pairs.join(pl.concat([on_record, earlier]), on="twin", maintain_order="left")


def _warn(batch: Batch, twins: pl.DataFrame, how: str) -> None:
    texts = (
        f"{file}, row {row}: {member} {how} {other}. If they are one person, keep one id: "
        "leave the row out, or `merge` the two."
        for file, row, member, other in twins["file", "row", "member_id", "enrolled"][:SHOWN].rows()
    )
    rest = "{} more newcomers are like that."
    batch.caution_each(Code.POSSIBLE_DUPLICATE, texts, twins.height, rest)
