"""What comes before a parser: compression, encodings, limits, and interruption."""

import bz2
import gzip
import io
import locale
import lzma
import pickle
import signal
import tracemalloc
import warnings
import zipfile

import pytest

import powerlp
from powerlp import _io
from tests.files.helpers import SAMPLES, assert_same, bakery, parse, refusal

pytestmark = pytest.mark.filterwarnings("error")

COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]
FORMS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "big-endian utf-16": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "  \n \n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "dos end of file": lambda text: text.encode() + b"\x1a",
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "accents in two forms": lambda text: text.replace("é", "e\u0301", 2).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz of utf-16": lambda text: lzma.compress(text.encode("utf-16")),
}


@pytest.fixture(params=["free.mps", "fixed.mps", "plain.lp"])
def text(request):
    return (SAMPLES / request.param).read_text("utf-8")


def read_bytes(content, **options):
    return powerlp.read(io.BytesIO(content), **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_problem(text, form):
    assert_same(read_bytes(FORMS[form](text)), parse(text))


@pytest.mark.parametrize("sample", ["free.mps", "plain.lp"])
def test_tabs_and_lower_case(sample):
    text = (SAMPLES / sample).read_text("utf-8")
    assert_same(parse(text.replace(" ", "\t").lower()), bakery())


def test_a_code_page_is_guessed_with_a_warning_or_named(text):
    with pytest.warns(UserWarning, match="line [0-9].*cp1252.*encoding="):
        assert_same(read_bytes(text.encode("cp1252")), parse(text))
    assert_same(read_bytes(text.encode("cp850"), encoding="cp850"), parse(text))
    with pytest.raises(powerlp.ReadError, match=r"line [0-9].*not valid utf-8"):
        read_bytes(text.encode("cp1252"), encoding="utf-8")


def test_a_stray_byte_leaves_the_rest_as_utf8():
    with pytest.warns(UserWarning, match="line 1.*cp1252"):
        assert_same(read_bytes(b"\\ \xe9\x81\n" + (SAMPLES / "plain.lp").read_bytes()), bakery())


def test_a_declared_encoding_is_used():
    content = "\\ENCODING=ISO-8859-2\nMinimize\n łódź\nEnd".encode("iso-8859-2")
    assert read_bytes(content).col_names == ["łódź"]


@pytest.mark.parametrize("name", ["MODEL.MPS", "model.lp", "model", "modèle.txt.gz"])
def test_content_decides_the_format(text, name, tmp_path):
    (tmp_path / name).write_text(text, "utf-8")
    assert_same(powerlp.read(str(tmp_path / name)), parse(text))


def test_a_file_object_may_give_a_byte_at_a_time_and_stays_open(text):
    class Trickle(io.BytesIO):
        def read(self, size):
            return super().read(min(size, 1))

    source = Trickle(gzip.compress(text.encode()))
    assert_same(powerlp.read(source), parse(text))
    assert not source.closed


def test_numbers_ignore_the_locale():
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("the German locale is not installed")
    try:
        out = io.StringIO()
        powerlp.write(powerlp.Problem([0.1 + 0.2, 1.5e-30], [[1, 1]]), out)
        assert "0.30000000000000004" in out.getvalue()
        assert parse(out.getvalue()).c.tolist() == [0.1 + 0.2, 1.5e-30]
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def test_every_truncation_is_an_error(text):
    for size in range(len(text.rstrip())):
        assert refusal(text[:size]).cause
    assert "truncated" in refusal(text[: text.rstrip().rindex("\n") - 2]).cause


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_damaged_compressed_data_are_an_error(compress):
    packed = compress((SAMPLES / "free.mps").read_bytes())
    for damaged in (packed[:-3], packed[:40], packed[:40] + b"\xff" * 9 + packed[49:]):
        with pytest.raises(powerlp.ReadError, match="truncated or corrupt"):
            read_bytes(damaged)


def test_other_content_is_named():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("model.mps", "NAME")
    cases = {
        archive.getvalue(): "zip archive",
        b"": "empty",
        b"\x89PNG\r\n\x1a\n\0": "not a text file",
        b"a,b\n1,2\n": "neither as MPS",
    }
    for content, cause in cases.items():
        with pytest.raises(powerlp.ReadError, match=cause):
            read_bytes(content)


@pytest.mark.parametrize("pack", [bytes, *COMPRESSORS])
def test_limits_are_exact(pack):
    content = b"Minimize\n\\" + b"-" * 99 + b"\n x\nEnd\n"
    problem = read_bytes(pack(content), max_bytes=len(content), max_line_bytes=100)
    assert problem.col_names == ["x"]
    with pytest.raises(powerlp.ReadError, match="max_bytes"):
        read_bytes(pack(content), max_bytes=len(content) - 1)
    with pytest.raises(powerlp.ReadError, match=r"line 2:.*max_line_bytes=99"):
        read_bytes(pack(content), max_line_bytes=99)


def test_a_file_that_expands_hugely_is_refused_without_being_kept():
    packed = gzip.compress(b"*\n" * 2**19) * 65
    tracemalloc.start()
    try:
        with pytest.raises(powerlp.ReadError, match="max_bytes"):
            read_bytes(packed, max_bytes=2**26)
        assert tracemalloc.get_traced_memory()[1] < 2**25
    finally:
        tracemalloc.stop()


def test_read_error_has_its_parts_and_pickles(tmp_path):
    path = tmp_path / "bad.lp"
    path.write_text("Minimize\n x ^ 2\nEnd\n")
    with pytest.raises(ValueError, match="quadratic") as caught:
        powerlp.read(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (type(error), error.file, error.line) == (powerlp.ReadError, str(path), 2)
    assert str(error) == f"{path}, line 2: {error.cause}"


def test_warnings_point_at_the_caller():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        powerlp.read(SAMPLES / "integers.lp")
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"format": "nl"}, ValueError),
        ({"encoding": "klingon"}, ValueError),
        ({"max_bytes": 0}, ValueError),
        ({"max_line_bytes": 1.5}, TypeError),
    ],
)
def test_misuse_names_the_argument(options, kind):
    with pytest.raises(kind, match=f"^{next(iter(options))} must"):
        powerlp.read(SAMPLES / "plain.lp", **options)


def test_a_bad_source():
    with pytest.raises(TypeError, match="source"):
        powerlp.read(3)
    with pytest.raises(FileNotFoundError):
        powerlp.read(SAMPLES / "absent.mps")


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
@pytest.mark.parametrize("format", ["mps", "lp"])
def test_a_signal_ends_a_parse(format):
    """A parse that ran to the end would raise ParseError instead, since the text is truncated."""

    def interrupt(*_):
        raise KeyboardInterrupt

    opening, line = (b"NAME\n", b"*\n") if format == "mps" else (b"min\n", b"\\\n")
    content = opening + line * 2**26
    before = signal.signal(signal.SIGALRM, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            _io.read_mps(content, None) if format == "mps" else _io.read_lp(content)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert caught.value.__context__ is None
