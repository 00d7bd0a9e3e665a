"""The names of the months in the main European languages, as servers' locales write them."""

import numpy as np

from miners._core.kernels import kernel_inline
from pipeline.ingest.scanner.buffers import Bytes
from pipeline.ingest.scanner.tokens import pack_bytes

# Any start of a name counts, from three letters on, unless it would fit two months.
MONTH_NAMES = (
    "january januar januari janvier enero gennaio janeiro jänner styczeń leden январь tammikuu",
    "february februar februari février febrero febbraio fevereiro luty únor февраль helmikuu",
    "march märz mrz mars marts marzo março maart mrt marzec březen март maaliskuu",
    "april avril abril aprile kwiecień duben апрель huhtikuu",
    "may mai mayo maggio maio mei maj květen май мая toukokuu",
    "june juni juin junio giugno junho czerwiec čen июнь kesäkuu",
    "july juli juillet julio luglio julho lipiec čec июль heinäkuu",
    "august augusti augustus août agosto sierpień srpen август elokuu",
    "september septembre septiembre settembre setembro wrzesień září сентябрь syyskuu",
    "october oktober octobre octubre ottobre outubro październik říjen октябрь lokakuu",
    "november novembre noviembre novembro listopad ноябрь marraskuu",
    "december dezember desember décembre diciembre dicembre dezembro grudzień prosinec декабрь "
    "joulukuu",
)
# Setting this bit in each byte puts ASCII letters in lower case, and does no harm to the others.
_FOLDED = 0x2020202020202020


def _months_by_key() -> dict[int, int]:
    """The month for each spelling, by the key that `month_of` makes of its first seven bytes."""
    months: dict[int, int] = {}
    for month, names in enumerate(MONTH_NAMES, 1):
        starts = {name[:length] for name in names.split() for length in range(3, 8)}
        spellings = {start.encode() for start in starts}
        for start in (start for start in starts if not start.isascii()):
            spellings |= {start.upper().encode(), start.title().encode()}
            spellings.add(start.encode("latin-1", "replace"))
        for key in {int.from_bytes(text[:7], "little") | _FOLDED for text in spellings}:
            months[key] = 0 if key in months else month
    # Finnish November starts as March does in most languages.
    return months | {int.from_bytes(b"mar", "little") | _FOLDED: 3}


_KEYS, _MONTHS = np.array(sorted(_months_by_key().items()), np.int64).T.copy()


@kernel_inline
def month_of(text: Bytes, start: int, end: int) -> int:
    """The number of the month that a word names, or 0."""
    key = pack_bytes(text, start, min(end, start + 7)) | _FOLDED
    low, high = 0, len(_KEYS) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if _KEYS[middle] < key else (low, middle)
    return _MONTHS[low] if _KEYS[low] == key else 0
