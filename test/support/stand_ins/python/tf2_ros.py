"""Stands in for tf2_ros where it is not installed: its Buffer, in the plane, for the latest time.

As in tf2, a lookup is made at the stamp of the chain's oldest moving link, and bears that stamp.
Unlike tf2, it does not interpolate, and it only walks from a frame up to its ancestors.
"""

import cmath
import math

from geometry_msgs.msg import TransformStamped

CACHE = 10 * 10**9


class TransformException(Exception):
    pass


def _time(transform):
    return transform.header.stamp.sec * 10**9 + transform.header.stamp.nanosec


class Buffer:
    def __init__(self):
        self._static, self._moving = {}, {}

    def clear(self):
        self._moving.clear()
        self._static.clear()  # as from geometry2 0.45.7 (Lyrical) on

    def set_transform_static(self, transform, authority):
        self._static[transform.child_frame_id] = transform

    def set_transform(self, transform, authority):
        history = self._moving.setdefault(transform.child_frame_id, [])
        history.append(transform)
        history.sort(key=_time)
        while _time(history[0]) < _time(history[-1]) - CACHE:
            del history[0]

    def lookup_transform(self, target_frame, source_frame, time):
        assert time.nanoseconds == 0
        frames, frame = [], source_frame
        while frame != target_frame:
            link = self._static.get(frame) or self._moving.get(frame, [None])[-1]
            if link is None:
                raise TransformException(f"nothing leads to {frame}")
            frames.append(frame)
            frame = link.header.frame_id
        when = min((_time(self._moving[f][-1]) for f in frames if f in self._moving), default=0)

        position, heading = 0j, 0.0
        for frame in frames:
            link = self._link(frame, when).transform
            turn = 2 * math.atan2(link.rotation.z, link.rotation.w)
            position = position * cmath.rect(1, turn)
            position += complex(link.translation.x, link.translation.y)
            heading += turn
        found = TransformStamped(child_frame_id=source_frame)
        found.header.stamp.sec, found.header.stamp.nanosec = divmod(when, 10**9)
        shift, rotation = found.transform.translation, found.transform.rotation
        shift.x, shift.y = position.real, position.imag
        rotation.z, rotation.w = math.sin(heading / 2), math.cos(heading / 2)
        return found

    def _link(self, frame, when):
        if frame in self._static:
            return self._static[frame]
        for link in reversed(self._moving[frame]):
            if _time(link) <= when:
                return link
        raise TransformException(f"{frame} would need extrapolation into the past")
