import pickle

import numpy as np
import pytest

from calibration.analyser_files import read_sweep
from dosimetry.findings import Refusal
from tests.support import refused, shared_file

SAME_SWEEP = {
    "pna.csv": "!CSV A.01.01\n!Date: Friday, June 11\n\nBEGIN CH1_DATA\n"
    "Freq(Hz),S11(REAL),S11(IMAG)\n9e8,0.5,0\n1e9,0,-0.1\nEND\n",
    "ena.csv": '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n'
    "+9.0E+008, +5.0E-001, +0.0E+000\n+1.0E+009, +0.0E+000, -1.0E-001\n",
    "semicolons.csv": "# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;\n"
    "9,0E8;0,5;0;\n1,0E9;0;-0,1;\n",
    "decibels.csv": "Freq(GHz),S21(DB),S21(DEG),S11(DB),S11(DEG)\n"
    "0.9,-3,5,-6.0206,0\n1,-3,5,-20,-90\n",
    "begin.csv": "! DATA Freq,S11 Log Mag,S11 Phase\n! FREQ UNIT Hz\nBEGIN\n"
    "9e8,-6.0206,0\n1e9,-20,-90\nEND",
    "units.csv": "Frequency,S21,S21,S11,S11\nMHz,dB,deg,dB,deg\n"
    "900,-3,5,-6.0206,0\n1000,-3,5,-20,-90",
    "loss.csv": "Freq(Hz),Return Loss(dB),Phase(deg)\n9e8,6.0206,0\n1e9,20,-90",
    "port2.csv": "Start,Stop,Points\n9e8,1e9,2\nFreq(Hz),S22 re,S22 im\n9e8,0.5,0\n1e9,0,-0.1",
    "reversed.csv": "imag,real,Freq(Hz)\n0,0.5,9e8\n-0.1,0,1e9",
    "bare.txt": "! Fictional 1, 2, 3\n900000000\t0.5\t0\n1000000000\t0\t-0.1\n",
    "one.s1p": "# GHz S MA R 50\n0.9 0.5 0\n1.0 0.1 -90 ! last\n",
    "two.S2P": "# MHz S DB R 50\r900 -6.0206 0 -3 0 -3 0 -9 0\r1000 -20 -90 -3 0 -3 0 -9 0\r",
    "renamed.txt": "# Hz S RI R 50\n9e8 0.5 0\n1e9 0 -0.1\n",
    "any order.s1p": "# R 50 RI MHz\n900 0.5 0\n1000 0 -0.1\n",
    "any order.txt": "# ri s r 50 hz\n9e8 0.5 0\n1e9 0 -0.1\n",
    "phone.s1p": "! Liquid for the Example S21\n# MHz S RI\n900 0.5 0\n1000 0 -0.1\n",
    "defaults.s1p": "#\n0.9 0.5 0\n1.0 0.1 -90\n",
    "noise.s2p": "# MHz S RI\n900 .5 0 1 0 1 0 1 0\n1000 0 -.1 1 0 1 0 1 0\n900 1 .5 9 .2\n",
    "port2.s2p": "# MHz S RI\n900 0 0 0 0 0 0 0.5 0\n1000 0 0 0 0 0 0 0 -0.1\n",
    "anritsu.csv": "!MS46122B\n!PARAMETER:,S21,S11\n"
    "PNT,FREQ1.GHZ,REAL1,IMAG1,FREQ2.GHZ,REAL2,IMAG2\n1,2,.3,.3,0.9,0.5,0\n2,3,.3,.3,1,0,-0.1",
    "anritsu.txt": "!PARAMETER:\tS11\tS11\nPNT\tFREQ1.GHZ\tLOGMAG1\tFREQ2.GHZ\tPHASE2.DEG\n"
    "1\t0.9\t-6.0206\t0.9\t0\n2\t1\t-20\t1\t-90",
    "metas.txt": "Frequency (Hz)\tS2,1 Mag\tS2,1 Phase (°)\tS1,1 Mag\tS1,1 u(Mag)\tS1,1 Phase (°)"
    "\tS1,1 u(Phase) (°)\n9e8\t1\t5\t0.5\t0.01\t0\t1\n1e9\t1\t5\t0.1\t0.01\t-90\t1",
    "metas.sdatcv": "SDATCV\nPorts\n1\t\t2\nZr[1]re\tZr[1]im\tZr[2]re\tZr[2]im\n50\t0\t50\t0\n"
    "Freq\tS[1,1]re\tS[1,1]im\tS[2,1]re\tS[2,1]im\tCV[1,1]\n"
    "9e8\t0.5\t0\t1\t0\t1e-6\n1e9\t0\t-0.1\t1\t0\t1e-6",
}


@pytest.mark.parametrize("name", SAME_SWEEP)
def test_each_analysers_layout_gives_the_same_sweep(name):
    sweep = read_sweep(name, SAME_SWEEP[name].encode(), "S11")
    assert sweep.frequencies_mhz == pytest.approx([900, 1000])
    assert sweep.values == pytest.approx([0.5, -0.1j], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        (
            "a.csv",
            "Frequency,Formatted Data,Formatted Data\n9e8,-0.6,0\n1e9,-0.7,0",
            "no_parameter",
        ),
        ("a.csv", "Freq(Hz),S21(REAL),S21(IMAG)\n9e8,0.5,0\n1e9,0,0.1", "no_parameter"),
        ("a.csv", "FREQ1.GHZ,REAL1,IMAG1,FREQ2.GHZ,REAL2,IMAG2\n1,0,1,1,1,0", "several"),
        ("a.csv", "Freq(Hz),Magnitude,Phase\n9e8,-6,0\n1e9,-20,-90", "unit"),
        ("a.csv", "Freq(Hz),Magnitude,Phase\n9e8,0.5,0\n1e9,0.1,-1.57", "unit"),
        ("a.csv", "Freq(Hz),re,im\n8e8,0.5\n9e8,0.5,0\n1e9,0,0.1", "unreadable"),
        ("a.csv", "Freq,re,im\n900,0.5,0\n1000,0,0.1", "unit"),
        ("a.csv", "Freq(Hz),re,im\n9e8,0.5,0\n1e9,0,0.1\n1.1e9,0.2", "unreadable"),
        ("a.csv", "Freq(Hz),re,im\n9e8,0.5,0\n9e8,0,0.1", "order"),
        ("a.s1p", "# Hz S RI R 50\n9e8 0.5 0\n1e9 0.2", "unreadable"),
        ("a.s1p", "# Hz S RI R 50\n9e8 nan 0", "not_finite"),
        ("a.s1p", "# Hz S RI R 50", "not_finite"),
        ("a.s1p", "# Hz S RI MA\n9e8 0.5 0", "unreadable"),
        ("a.s1p", "# Hz S RI R 0\n9e8 0.5 0", "reference"),
        ("a.s1p", "# Hz S RI R 50\n9e8 20 -150", "not_reflection"),
        ("a.csv", "Freq(Hz),re,im\n9e8,20,-150", "not_reflection"),
        ("a.csv", "Freq(Hz),Re(Y11),Im(Y11)\n9e8,0.002,0.01", "unit"),
        ("a.s1p", "!S1P File: Measurement: S21\n# Hz S RI R 50\n9e8 0.5 0", "no_parameter"),
        ("a.s2p", "# Hz S RI R 50\n8e8 .5 .1\n9e8 .5 .1\n1e9 .5 .1", "no_parameter"),
        ("a.s2p", "# Hz S DB R 50\n9e8 -200 0 -3 10 -200 0 -200 0", "no_parameter"),
        ("a.s2p", "# Hz S RI R 75\n9e8 .5 0 .5 0 0 0 0 0", "reference"),
        ("a.csv", "! Trace: S21\nFreq(Hz),re,im\n9e8,0.5,0", "no_parameter"),
        ("a.csv", "Freq(Hz),Insertion loss (dB),Phase (deg)\n9e8,3,10", "no_parameter"),
        ("a.csv", "!PARAMETER:,S21\nPNT,FREQ1.GHZ,REAL1,IMAG1\n1,0.9,0.5,0", "no_parameter"),
        ("a.s2p", "# MHz S RI" + "".join(f"\n{f}" + " .5" * 8 for f in (8, 9, 7, 10)), "order"),
        (
            "a.ts",
            "[Version] 2.0\n# MHz S RI\n[Number of Ports] 1\n[Number of Frequencies] 2\n"
            "[Network Data]\n900 0.5 0",
            "unreadable",
        ),
    ],
)
def test_a_file_that_could_be_misread_is_refused(name, text, code):
    with refused(f"sweep.{code}"):
        read_sweep(name, text.encode(), "S11")


@pytest.mark.parametrize(
    ("rows", "row"), [("n/a,0.5,0\n9e8,0.5,0.1", 2), ("9e8,0.5,0.1\n#VALUE!,0.5,0", 3)]
)
def test_an_end_row_with_a_damaged_frequency_is_not_dropped(rows, row):
    with pytest.raises(Refusal, match=f"[Rr]ow {row}"):
        read_sweep("a.csv", f"Freq(Hz),re,im\n{rows}".encode(), "S11")


OHMS = 20 - 150j
_SECOND_VERSION = "[Version] 2.0\n# MHz {} RI R 50\n[Number of Ports] 1\n{}[Network Data]"


@pytest.mark.parametrize(
    ("name", "header", "value"),
    [
        ("a.s1p", "# MHz Z RI R 75", OHMS / 75),
        ("a.y1p", "# MHz Y RI R 50", 50 / OHMS),
        ("a.s1p", "# MHz S RI R 75", (OHMS - 75) / (OHMS + 75)),
        ("a.ts", _SECOND_VERSION.format("Z", ""), OHMS),
        ("a.ts", _SECOND_VERSION.format("Y", ""), 1 / OHMS),
        ("a.ts", _SECOND_VERSION.format("S", "[Reference] 75\n"), (OHMS - 75) / (OHMS + 75)),
        ("a.csv", "Freq (MHz)\tS11 Real (Ω)\tS11 Imag (Ω)", OHMS),
        ("a.csv", "FREQ1.MHZ\tRESISTANCE1\tREACTANCE1", OHMS),
        ("a.csv", "Freq (MHz)\tG (mS)\tB (mS)", 1000 / OHMS),
        ("a.csv", "Freq (MHz)\tRe Y (S)\tIm Y (S)", 1 / OHMS),
        ("a.csv", "! Z0 = 75 ohm\nFreq (MHz)\tre\tim", (OHMS - 75) / (OHMS + 75)),
    ],
)
def test_any_form_of_a_load_gives_its_reflection_against_50_ohms(name, header, value):
    text = f"{header}\n900\t{value.real}\t{value.imag}\n"
    found = read_sweep(name, text.encode(), "S11").values
    assert found == pytest.approx([(OHMS - 50) / (OHMS + 50)])


@pytest.mark.parametrize("ports", [(75, 75), (75, 30)])
def test_a_transmission_is_taken_to_50_ohms(ports):
    """Of 40 Ω in series, whose S parameters follow from a voltage divider."""
    (first, second), total = ports, sum(ports) + 40
    through = 2 * (first * second) ** 0.5 / total
    row = (1 - 2 * first / total, through, through, 1 - 2 * second / total)
    text = f"# MHz S RI R {first} {second}\n900 " + " ".join(f"{s} 0" for s in row)
    assert read_sweep("a.s2p", text.encode(), "S21").values == pytest.approx([100 / 140])


def test_one_trace_is_a_transmission_only_if_its_comment_says_so():
    text = b"# MHz S RI R 50\n900 0.5 0.1"
    named = b"! freq[MHz] re:S21 im:S21\n" + text
    assert read_sweep("a.s1p", named, "S21").values == pytest.approx([0.5 + 0.1j])
    with refused("sweep.no_parameter"):
        read_sweep("a.s1p", text, "S21")


@pytest.mark.parametrize(
    "text",
    [
        "Freq(Hz),S11(DB)\n9e8,-6\n1e9,-20",
        "Frequency,Formatted Data,Formatted Data\n9e8,-0.6,0\n1e9,-0.7,0",
        "!PARAMETER:,S11,S21\nPNT,FREQ1.GHZ,LOGMAG1,FREQ2.GHZ,LOGMAG2\n1,0.9,-6,0.9,-3",
        "# MHz S DB R 50" + "".join(f"\n{900 + n} -{n} 0" for n in range(10)),
    ],
)
def test_a_file_with_no_phase_is_told_so(text):
    with pytest.raises(Refusal, match="no phase"):
        read_sweep("a.txt", text.encode(), "S11")


@pytest.mark.parametrize("protocol", [0, 4])
def test_an_upload_is_never_unpickled(tmp_path, protocol):
    class Marks:
        def __reduce__(self):
            return open, (str(tmp_path / "mark"), "w")

    for name in ("a.s1p", "a.ntwk"):
        with pytest.raises(Refusal):
            read_sweep(name, pickle.dumps(Marks(), protocol), "S11")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "name", ["190ghz_tx_measured.S2P", "P1-MSL_Open_50.s1p", "resonator_36mm.s2p"]
)
def test_real_touchstone_files_load(name):
    path = shared_file(f"touchstone/{name}")
    rows = np.loadtxt(path, comments=("!", "#"), encoding="latin-1")
    sizes = rows[:, 1] if name.startswith("190") else np.hypot(rows[:, 1], rows[:, 2])
    assert abs(read_sweep(name, path.read_bytes(), "S11").values) == pytest.approx(sizes)


def test_a_four_port_file_is_refused_with_its_reason():
    path = shared_file("touchstone/Agilent_E5071B.s4p")
    with refused("sweep.ports"):
        read_sweep(path.name, path.read_bytes(), "S11")
