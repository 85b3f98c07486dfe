"""Recorders' own formats that Fleetlife does not read, so that a refusal can name them."""

import re
from pathlib import PurePosixPath

_SIGNATURES = {
    rb"ULog\x01\x12\x35": "a binary PX4 ULog file",
    rb"\xa3\x95\x80": "a binary ArduPilot DataFlash log",
    rb"\$U, ?[^\r\n]*\*[0-9A-F]{2}": "a binary JPI EDM download",
    rb"MATLAB \d": "a binary MATLAB file",
    rb"\x89HDF\r\n": "a binary HDF5 file",
    rb"CDF[\x01\x02\x05]": "a binary NetCDF file",
    rb"TDSm": "a binary LabVIEW TDMS file",
    rb"MDF {5}|UnFinMF ": "a binary ASAM MDF file",
    rb"\x25\xeb\x00\x00": "a binary IRIG 106 Chapter 10 recording",
    rb"\x47\x02": "a binary ARINC 717 recording",
    rb"#ROSBAG|\x89MCAP": "a binary ROS recording",
    rb"SQLite format 3": "a binary SQLite database",
    rb"ARROW1": "a binary Arrow file",
    rb"H Product:Blackbox": "a binary Blackbox log",
    rb"(?s)(\xef\xbb\xbf)?\s*<.{0,400}<gpx|<gpx": "a GPX track",
    rb"(?s)(\xef\xbb\xbf)?\s*<.{0,400}<kml|<kml": "a KML track",
}
_ENDINGS = {
    ".jpi": "a binary JPI EDM download",
    ".tlog": "a binary MAVLink telemetry log",
    ".fit": "a binary Garmin FIT file",
    **dict.fromkeys((".qar", ".dar", ".fdr", ".dfdr", ".dlu", ".wgl"), "a flight recorder's raw binary download"),
}
_HEAD_BYTES = 4096
_NOT_TEXT = re.compile(rb"[\x00-\x08\x0e-\x19]")
_MOST_STRAY_SHARE = 0.03


def unread_format(data: bytes, path: PurePosixPath) -> str | None:
    """What a file that could not be read seems to be, in words."""
    head = data[:_HEAD_BYTES]
    if known := next((name for signature, name in _SIGNATURES.items() if re.match(signature, head)), None):
        return known
    is_wide_text = head.startswith((b"\xff\xfe", b"\xfe\xff")) or not any(head[::2]) or not any(head[1::2])
    if not is_wide_text and len(_NOT_TEXT.findall(head.rstrip(b"\0"))) > 2 + _MOST_STRAY_SHARE * len(head):
        return _ENDINGS.get(path.suffix.lower(), "a binary file, not text")
    return None
