"""Fetches the camera's picture, the places and the known floor; docs/link.md gives their bytes."""

import msgpack
import numpy as np
from PIL import Image

from aibonav.aibo.link.robot import RefusalError, new_id
from aibonav.aibo.link.robot import Robot as Link
from aibonav.aibo.link.session import Fields
from aibonav.aibo.remote.floor import Floor, read_floor
from aibonav.aibo.remote.places import Place, decode_name
from aibonav.aibo.remote.shared_link import Turns
from aibonav.formats.logs.frames import to_image
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import lib

_ATTEMPTS = 3


class Snapshots:
    def __init__(self, link: Link) -> None:
        self._link, self._turns = link, Turns()  # the robot holds one snapshot at a time

    def picture(self) -> Image.Image:
        content = self._fetch(lib.AN_SNAPSHOT_PICTURE)
        if not content:
            raise AibonavError(f"{self._link.name} has a camera whose pictures are too large")
        fields = msgpack.unpackb(content)
        height, width = fields["height"], fields["width"]
        data = np.frombuffer(fields["data"], np.uint8)
        rows = np.empty((height, 3, width), np.uint8)
        rows[:, 0] = data[: height * width].reshape(height, width)
        for band, small in enumerate(data[height * width :].reshape(2, height // 2, width // 2), 1):
            rows[:, band] = Image.fromarray(small).resize(
                (width, height), Image.Resampling.BILINEAR
            )
        return to_image({**fields, "pixels": rows.tobytes()})

    def places(self) -> list[Place]:
        rows = msgpack.unpackb(self._fetch(lib.AN_SNAPSHOT_PLACES))
        return [
            Place(number, decode_name(name, number), (x, y, heading))
            for number, name, x, y, heading in rows
        ]

    def floor(self) -> Floor | None:
        content = self._fetch(lib.AN_SNAPSHOT_FLOOR)
        return read_floor(content) if content else None

    def _fetch(self, kind: int) -> bytes:
        with self._turns.taken():
            for _ in range(_ATTEMPTS - 1):
                try:
                    return self._fetch_once(kind)
                except RefusalError as refusal:
                    if refusal.code != "interrupted":
                        raise
            return self._fetch_once(kind)

    def _fetch_once(self, kind: int) -> bytes:
        own, content = new_id(), b""

        def request(size: int) -> Fields:
            fields = {"id": own, "item": kind, "offset": len(content), "size": size}
            return {"ask": "snapshot", **fields}

        while True:
            answer = self._link.ask_piece(request)
            content += answer["data"]
            if len(content) >= answer["size"]:
                return content
