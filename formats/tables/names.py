"""What the name of a column of measurements means."""

import re
from dataclasses import dataclass

from photopic.formats.tables.cells import UNIT, plain, units_in

DIRECTIONS = {
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "grey": (1, 1, 1),
    "magenta": (1, 0, 1),
    "yellow": (1, 1, 0),
    "cyan": (0, 1, 1),
}
RGB = ("red", "green", "blue")
CHANNEL_WORDS = {
    word: channel
    for channel, words in {
        "red": "r red rot rouge rojo rosso rood",
        "green": "g green grün gruen vert verde groen",
        "blue": "b blue blau bleu azul blu blauw",
        "grey": "w grey gray white greyscale grayscale achromatic bw all grau weiß weiss gris blanc",
        "magenta": "magenta magenda",
        "yellow": "yellow",
        "cyan": "cyan",
    }.items()
    for word in words.split()
}
REPEAT_WORDS = set(
    "rep repeat repetition replicate trial run pass sweep take again durchgang messung".split()  # noqa: SIM905
)
ALL_CHANNELS = re.compile(r"(?i)r\W*g\W*b")
# Tried in this order, so "luminance SD" is derived and "luminance value" is light.
KIND_WORDS = {
    "derived": "sd std stdev stddev sem se var variance err error diff delta residual fit fitted model "
    "predicted expected ideal target desired norm normalized normalised log min max time timestamp date "
    "temperature cct judd ste stes stderr sterr sds stds sems dev deviation sigma ci cv errors uncertainty",
    "wavelength": "nm wavelength wavelengths lambda wl wls",
    "power": "power radiance spd spectrum",
    "light": "lum lums lumi luminance luminances luminancia luminanz leuchtdichte lv l light measured "
    "measurement measurements meas reading readings photometer cd candela",
    "mean": "mean avg average median",
    "level": "level levels lvl drive input inputs intensity intensities dac ddl dv code codes value values "
    "val vals rgb pixel digital ire signal stim stimulus setting settings graylevel greylevel gunvalue "
    "grauwert stufe niveau nivel",
    "label": "channel gun color colour phosphor primary kanal farbe",
    "count": " ".join(REPEAT_WORDS) + " index idx id no nr n step sample patch",
}
KINDS = {kind: set(words.split()) for kind, words in KIND_WORDS.items()}
_CHANNEL, _QUANTITY = "red|green|blue|gr[ae]y|white|[rgbw]", "luminance|lums?|levels?|[xyz]"
# Such as Rx, LUMRED and intensityout
RUN_TOGETHER = re.compile(
    rf"({_CHANNEL})({_QUANTITY})|({_QUANTITY})({_CHANNEL})|(intensity)(in|out)"
    r"|(luminance|lum|[xyz])(s[de]|st[de]|sem|err)|(s[de]|st[de]|sem|err)(luminance|lum)",
    re.IGNORECASE,
)
TAG = re.compile(r"</?[a-z]{1,6}>")  # <b> is no blue
SPACE_NAMES = re.compile(r"(?i)xyy|yxy|xyz|(?<![a-z])cie|1931")


@dataclass(frozen=True)
class Name:
    kind: str  # a key of KINDS; x, y or z; "channel" for a channel's name alone; or "" if it says nothing
    channel: str = ""
    capital: bool = False  # of x, y or z
    stem: str = ""  # the same for columns that repeat one measurement


def _parts(word: str) -> list[str]:
    found = RUN_TOGETHER.fullmatch(word)
    return [part for part in found.groups() if part] if found else [word]


def words_in(name: str) -> list[str]:
    """
    >>> words_in("monitor_xyY_Y"), words_in("gunValue2")
    (['monitor', 'Y'], ['gun', 'Value', '2'])
    """
    text = SPACE_NAMES.sub(" ", UNIT["fL"].sub(" ", UNIT["cd/m2"].sub(" ", TAG.sub(" ", plain(name)))))
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    return [part for word in words for part in _parts(word)]


def channel_in(text: str) -> str:
    """The one channel that a cell, a title or a sheet's name speaks of, or ""."""
    if ALL_CHANNELS.fullmatch(text):
        return "grey"
    words = words_in(re.sub(r"(?i)\bby\s(?![(\[])", " ", text))  # in a sentence it is not blue's y
    named = {CHANNEL_WORDS[word.lower()] for word in words if word.lower() in CHANNEL_WORDS}
    return named.pop() if len(named) == 1 else ""


def meaning(name: str) -> Name:
    words = words_in(name)
    lower = {word.lower() for word in words}
    kinds = [kind for kind, known in KINDS.items() if lower & known]
    channel, units = channel_in(name), units_in(name)
    stem = " ".join(sorted(word for word in lower - REPEAT_WORDS if not word.isdigit()))
    letters = [word for word in words if word.lower() in ("x", "y", "z")]
    if kinds[:1] == ["derived"] or re.search(r"^[Labuv]\*$|±|\+/-|σ|(?i:\bs\.[de]\b)", name):
        return Name("derived")
    if "id" in lower and "level" not in kinds:
        return Name("count")
    if "power" in kinds:  # its unit may hold "nm"
        return Name("power", channel)
    if len(letters) == 1:
        return Name(letters[0].lower(), channel, letters[0].isupper(), stem)
    if units & {"cd/m2", "fL", "other"} and "mean" not in kinds:
        return Name("light", channel, stem=stem)
    if kinds == ["count"] and any(map(str.isdigit, words)):  # run 1, run 2
        return Name("light", channel, stem=stem)
    if "mean" in kinds:
        return Name("mean", channel, stem=stem)
    if kinds and not (channel and kinds[0] in ("label", "count")):
        # "Grey level" is the level of every channel.
        return Name(kinds[0], "" if (kinds[0], channel) == ("level", "grey") else channel, stem=stem)
    if "%" in units:
        return Name("level")
    return Name("channel" if channel else "", channel, stem=stem)
