"""sigrok-cli as an independent judge of our waveforms and our I²C decoder."""

import re
import subprocess
from shutil import which

import pytest

from tests.captures.made import RECORDINGS
from tests.helpers import CHIPS

needs_sigrok = pytest.mark.skipif(not which("sigrok-cli"), reason="sigrok-cli is not installed")
needs_recordings = pytest.mark.skipif(not RECORDINGS.is_dir(), reason="no sigrok-dumps recordings")


def sigrok(path, *arguments):
    command = ["sigrok-cli", "-i", path, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def i2c_bytes(path, kinds):
    return re.findall(
        r": (\w\w)$", sigrok(path, "-P", "i2c:scl=SCL:sda=SDA", "-A", f"i2c={kinds}"), re.M
    )


@needs_sigrok
def test_its_i2c_decoder_reads_our_bytes(cli):
    cli("write sc620 0x09=0x0F 0x01=0x14 --vcd a.vcd")
    assert i2c_bytes("a.vcd", "address-write:data-write") == ["70", "09", "0F", "70", "01", "14"]
    assert sigrok("a.vcd", "-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=ack:nack").count(" ACK") == 6


@needs_sigrok
def test_its_counter_and_timing_decoders_read_our_pulses(cli):
    cli("write sc644 0x01=0x12 --vcd a.vcd")
    assert sigrok("a.vcd", "-P", "counter:data=SPIF:data_edge=rising").split()[-1] == "21"
    times = re.findall(
        r": ([\d.]+) μs", sigrok("a.vcd", "-P", "timing:data=SPIF", "-A", "timing=time")
    )
    assert [float(us) for us in times] == [2] * 3 + [556] + [2] * 37


@needs_sigrok
@pytest.mark.parametrize("form", ["srzip", "csv"])
@pytest.mark.parametrize("name", CHIPS)
def test_our_vcd_converted_by_it_decodes_to_the_same_writes(cli, name, form):
    sent = cli(f"write {name} 0=5 1=6 --json --vcd a.vcd")
    sigrok("a.vcd", "-I", "vcd:downsample=5", "-O", form, "-o", "converted")
    heard = cli(f"decode {name} converted --json")
    assert (heard.status, heard.writes) == (0, sent.writes)


def traffic(result):
    return [(e["event"], e["register"], e["value"]) for e in result.events if "register" in e]


@needs_recordings
@pytest.mark.parametrize(
    ("name", "address", "expected", "warnings"),
    [
        (
            "ad5258_read_32_write_63_read_63",
            0x1A,
            [("read", 0, 0x20), ("write", 0, 0x3F), ("read", 0, 0x3F)],
            [],
        ),
        (
            "ad5258_write_eeprom_63_readback_nack",
            0x1A,
            [("write", 0x20, 0x3F)],
            ["not acknowledged"] * 2,
        ),
        (
            "24aa025uid_bytewrite5_6ms_delay_trigger_sda_low",
            0x50,
            [("write", n, n) for n in (1, 2, 3, 4)],
            ["starts inside"],
        ),
    ],
)
def test_real_recordings_give_their_known_traffic(cli, name, address, expected, warnings):
    result = cli(f"decode sc620 --json --address {address}", RECORDINGS / f"{name}.sr")
    assert traffic(result) == expected
    remarks = [event["message"] for event in result.of("warning") if not event["violation"]]
    assert all(words in remark for words, remark in zip(warnings, remarks, strict=True))


@needs_recordings
def test_a_recording_with_no_rate_and_seven_byte_reads(cli):
    path = RECORDINGS / "rtc_ds1307_200khz_no_samplerate.sr"
    assert "--rate" in cli("decode sc620 --address 0x68", path).err
    reads = cli("decode sc620 --json --address 0x68 --rate 200kHz", path).of("read")
    assert [event.get("offset", 0) for event in reads[:8]] == [0, 1, 2, 3, 4, 5, 6, 0]
    if which("sigrok-cli"):
        assert [f"{event['value']:02X}" for event in reads] == i2c_bytes(path, "data-read")


@needs_sigrok
@needs_recordings
def test_the_long_recording_agrees_byte_for_byte(cli):
    path = RECORDINGS / "ad5258_read_once_write_continuously_rectangle.sr"
    ours = traffic(cli("decode sc620 --json --address 0x1A", path))
    assert [f"{byte:02X}" for _, *pair in ours for byte in pair] == i2c_bytes(
        path, "data-read:data-write"
    )


@needs_recordings
def test_recordings_of_other_things_are_explained(cli):
    spi = RECORDINGS / "chronovu_la8_spiflash_read16.vcd"
    assert "Channel_1, Channel_3, Channel_7" in cli("decode sc644", spi).err
    for channel in ("Channel_1", "Channel_3", "Channel_7"):
        result = cli(f"decode sc644 --json --channel {channel}", spi)
        assert result.status != 0 and result.writes == []
    other = RECORDINGS / "ad5258_read_32_write_63_read_63.sr"
    assert "It addresses 0x1A" in cli("decode sc620", other).err
    assert "so I2C" in cli("decode sc644", other).err
