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
    ],
)
def test_a_file_that_could_be_misread_is_refused(name, text, code):
    with refused(f"sweep.{code}"):
        read_sweep(name, text.encode(), "S11")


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
