"""Frames as a camera's program would send them, and a server for them on the loopback address."""

import io
import itertools
import re
import socket
import struct
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

import av
from PIL import Image

# A container's codec, its pixels, and the options with which a live encoder holds no frame back.
_CODECS = {
    "yuv4mpegpipe": ("rawvideo", "yuv420p", {}),
    "nut": ("mpeg4", "yuv420p", {}),
    "matroska": ("mpeg4", "yuv420p", {}),
    "mpegts": ("libx264", "yuv420p", {"preset": "ultrafast", "tune": "zerolatency"}),
    "h264": ("libx264", "yuv420p", {"preset": "ultrafast", "tune": "zerolatency"}),
    "mjpeg": ("mjpeg", "yuvj420p", {}),
}
MULTIPART = b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=frame\r\n\r\n"


def raw(pixels, pixel_format="rgb24"):
    frame = av.VideoFrame.from_ndarray(pixels, "rgb24").reformat(format=pixel_format)
    encoder = av.CodecContext.create("rawvideo", "w")
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, pixel_format
    return bytes(encoder.encode(frame)[0])


def encoded(pictures, container_name, fps=30):
    """The bytes that each picture adds to the stream."""
    codec, pixel_format, options = _CODECS[container_name]
    file, ends = io.BytesIO(), [0]
    with av.open(file, "w", container_name, container_options={"flush_packets": "1"}) as container:
        stream = container.add_stream(codec, fps, options, bit_rate=4_000_000, gop_size=15)
        (stream.height, stream.width), stream.pix_fmt = pictures[0].shape[:2], pixel_format
        for pixels in pictures:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, "rgb24")))
            ends.append(file.tell())
        container.mux(stream.encode())
    return [file.getvalue()[a:b] for a, b in zip(ends, [*ends[1:-1], None], strict=False)]


def part(pixels):
    """One picture of an MJPEG stream over HTTP, as an ESP32 camera or mjpg-streamer sends it."""
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=90)
    head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {file.tell()}\r\n\r\n"
    return head.encode() + file.getvalue() + b"\r\n"


def talk_rtsp(connection, pictures, fps):
    """A network camera: H.264 in RTP, within the RTSP connection (RFC 2326 and 6184)."""
    sdp = b"v=0\r\ns=camera\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:1\r\n"
    head = b"Session: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n"
    request = b""
    while not request.startswith(b"PLAY"):
        request = b""
        while not request.endswith(b"\r\n\r\n"):
            request += connection.recv(1)
        body = sdp if request.startswith(b"DESCRIBE") else b""
        lengths = re.search(rb"CSeq: \d+\r\n", request)[0] + b"Content-Length: %d\r\n" % len(body)
        connection.sendall(b"RTSP/1.0 200 OK\r\n" + head + lengths + b"\r\n" + body)
    sequence = itertools.count(1)
    for number, chunk in enumerate(encoded(pictures, "h264")):
        units = re.split(b"\0?\0\0\1", chunk)[1:]
        for unit, sent in zip(units, sequence, strict=False):
            kind, stamp = 96 + 128 * (unit is units[-1]), 90000 * (number + 1) // fps
            header = struct.pack(">cBHBBHII", b"$", 0, 12 + len(unit), 128, kind, sent, stamp, 1)
            connection.sendall(header + unit)
    connection.shutdown(socket.SHUT_WR)
    while connection.recv(4096):
        pass


@contextmanager
def serving(talk):
    """Yield `host:port`, and call `talk` with the first connection."""

    def serve():
        with suppress(OSError), server.accept()[0] as connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            talk(connection)

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        threading.Thread(target=serve, daemon=True).start()
        yield f"127.0.0.1:{server.getsockname()[1]}"


@contextmanager
def running(*words):
    """The command in a process of its own, with all three pipes unbuffered at this end."""
    command = [sys.executable, "-m", "aibonav.cli.main", *map(str, words)]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()
