import io
import subprocess
import sys

import pytest
from elftools.elf.elffile import ELFFile

from aibonav.toolchain.symbol_names import readable_name
from support.programs import aibonav, refuses

SHIFT = 0x80400000  # how far the loader moved the object
PROGRAM = """
    .set noreorder
    .globl outer, inner, _gp
    .type outer, @function
    .type inner, @function
outer:  jalr $25
        nop
        nop
    .size outer, 12
inner:  jalr $25
        nop
        sw $2, 0($4)
        nop
    .size inner, 16
"""


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    return assembled(tmp_path_factory.mktemp("build"), PROGRAM)


def assembled(folder, program):
    """A folder with a MIPS program's symbols, and their addresses once it is loaded."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "a.s").write_text(program)
    for command in [
        "clang -target mipsel-linux-gnu -c a.s -o a.o",
        "ld.lld --entry=outer -o aibonav.nosnap.elf a.o",
    ]:
        subprocess.run([sys.executable, "-m", "ziglang", *command.split()], cwd=folder, check=True)
    elf = ELFFile(io.BytesIO((folder / "aibonav.nosnap.elf").read_bytes()))
    symbols = elf.get_section_by_name(".symtab").iter_symbols()
    return folder, {symbol.name: symbol["st_value"] + SHIFT for symbol in symbols}


def dump(code=5, badvaddr=0x80900001, epc=0x80001000, ra=0, gp=0, sp=0x80627F00, delay=0):
    return f"""mCOOP exception
[exception info]
status:$12: 0x2000ff03, cause:$13: {code << 2 | delay << 31:#010x}
badvaddr: $8: {badvaddr:#010x}, epc:$14: {epc:#010x}
[object info]
context: 0x80230200, state: 0x00000001
last context: 0x80230100,last thread: 0x00000000
[register dump]
t9:r25: 0x00000000, gp:r28: {gp:#010x}, sp:r29: {sp:#010x}, s8:r30: 0x00000000
ra:r31: {ra:#010x}, hi: : 0x00000000, lo: : 0x00000000
[system control co-processor registers]
Status 0x2000ff00 Cause 0x1000802c EPC 0x800a0000 PRId 0x00002751
[object list]
Name      ContextID  ThreadID   ExecSpcID  OID        MetaSpace
navstick  0x80230100 0x80240100 0x80250100 0x80000041 mCOOP
aibonav   0x80230200 0x80240200 0x80250200 0x80000042 mCOOP
[stack info]
area: 0x80620000 - 0x80628000, sp: {sp:#010x}
"""


@pytest.fixture
def diagnose(tmp_path, monkeypatch):
    monkeypatch.setattr("click.get_app_dir", lambda name: tmp_path / name)

    def run(text, *options, encoding="ascii"):
        (tmp_path / "EMON.LOG").write_bytes(text.encode(encoding))
        result = aibonav("log", "crash", tmp_path / "EMON.LOG", *options)
        assert result.status == 0, result.err
        return result

    return run


@pytest.mark.parametrize(
    ("registers", "cause"),
    [
        ({}, "an unaligned write at 0x80900001"),
        ({"code": 2, "badvaddr": 0x18}, "a read through a null pointer"),
        ({"code": 3, "badvaddr": 0x20000000}, "a write through a wild pointer"),
        ({"code": 9}, "division by zero"),
        ({"code": 15}, "a NaN"),
        ({"code": 2, "badvaddr": 0, "epc": 0, "ra": 8}, "a null function pointer"),
        ({"code": 2, "badvaddr": 0x40, "epc": 0x40, "ra": 0x40}, "return address was overwritten"),
        ({"code": 3, "sp": 0x8061FF00}, "a stack overflow, by 256 bytes"),
    ],
)
def test_the_object_and_the_cause_are_named(diagnose, registers, cause):
    result = diagnose(dump(**registers))
    assert "object:       aibonav" in result.out and cause in result.out


def test_symbols_name_the_function_and_its_caller(diagnose, build):
    folder, at = build
    called = {"ra": at["outer"] + 8, "gp": at["_gp"]}
    result = diagnose(dump(epc=at["inner"] + 8, **called), "--symbols", folder)
    assert "function:     inner + 0x8" in result.out and "recent calls: outer" in result.out
    assert result.err == ""
    in_delay_slot = dump(epc=at["inner"], delay=1, **called)
    assert "function:     inner + 0x4" in diagnose(in_delay_slot, "--symbols", folder).out
    wild = dump(code=2, badvaddr=0, epc=0, **called)
    assert "function:     outer + 0x0" in diagnose(wild, "--symbols", folder).out


def test_symbols_of_another_build_bring_a_warning(diagnose, build):
    folder, at = build
    moved = dump(epc=at["inner"], ra=at["outer"] + 12, gp=at["_gp"])
    assert "another build" in diagnose(moved, "--symbols", folder).err


def test_of_the_deployed_builds_the_one_that_ran_is_found(diagnose, tmp_path):
    _, at = assembled(tmp_path / "aibonav/builds/ran", PROGRAM)
    assembled(tmp_path / "aibonav/builds/newer", PROGRAM.replace("outer:", "outer: nop;"))
    result = diagnose(dump(epc=at["inner"] + 8, ra=at["outer"] + 8, gp=at["_gp"]))
    assert "function:     inner + 0x8" in result.out and "builds/ran" in result.out


def test_methods_are_named_as_in_their_source():
    assert readable_name("_ZN7AiboNav9OnSensorsERK12ONotifyEvent") == "AiboNav::OnSensors"
    assert readable_name("_ZN6CameraC2Ev") == "_ZN6CameraC2Ev"


def test_a_dump_reads_the_same_after_windows_or_a_mail(diagnose):
    clean = diagnose(dump()).out
    assert diagnose(dump().replace("\n", "\r\n"), encoding="utf-16").out == clean
    assert diagnose("Hello,\n> " + dump().replace(" ", "\n>")).out == clean


def test_a_cut_dump_tells_what_it_can_and_other_files_are_refused(diagnose, tmp_path):
    result = diagnose(dump().partition("[register dump]")[0])
    assert "unaligned" in result.out and "cut short" in result.err
    path = tmp_path / "EMON.LOG"
    assert "not an ELF file" in refuses("log", "crash", _with(path, dump()), "--symbols", path)
    assert "several crash dumps" in refuses("log", "crash", _with(path, 2 * dump()))
    assert "is not an EMON.LOG" in refuses("log", "crash", _with(path, "all is well"))


def _with(path, text):
    path.write_text(text)
    return path
