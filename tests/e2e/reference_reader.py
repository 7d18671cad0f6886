"""A second reader of .kpi files, which follows docs/format.md and shares no code with kpicore."""
import struct
import zlib

import numpy as np
from scipy.interpolate import BSpline, CubicSpline
from scipy.ndimage import map_coordinates

SECTIONS = [("metadata", "u1"), ("times", "<f8"), ("scales", "<f8"), ("ring_ends", "<u4"),
            ("border", "<f8"), ("x_knots", "<f8"), ("y_knots", "<f8"), ("patches", "<f8"),
            ("patch_keys", "<u4"), ("u_knots", "<f8"), ("v_knots", "<f8"), ("vertices", "<f8"),
            ("triangles", "<u4"), ("stations", "<f8"), ("ids", "u1"), ("variance", "<f4"),
            ("heights", "<f4"), ("steps", "u1")]


def bump(s):
    return 1.5 * np.nan_to_num(BSpline.basis_element(np.linspace(-1, 1, 5), False)(s))


def basis(knots, at):
    return BSpline(knots, np.eye(len(knots) - 4), 3)(at)


class Model:
    def __init__(self, path):
        data = open(path, "rb").read()
        magic, version, salt, pages = struct.unpack_from("<8sIIQ", data)
        assert (magic, version, pages * 4096) == (b"\x89KPI\r\n\x1a\n", 1, len(data))
        stream = b""
        for page in range(pages):
            content, checksum = struct.unpack_from("<4092sI", data, page * 4096)
            assert zlib.crc32(content, (salt + page) % 2**32) == checksum
            stream += content
        self.is_mesh, self.flags, self.keys = struct.unpack_from("<3I", stream, 24)
        self.heights_grid = struct.unpack_from("<4d2i", stream, 76)
        *self.bounds, self.reference_height = struct.unpack_from("<3d", stream, 172)
        offset = 512
        for (name, kind), size in zip(SECTIONS, struct.unpack_from("<18Q", stream, 196)):
            setattr(self, name, np.frombuffer(stream[offset:offset + size], kind))
            offset += size
        self.patches = self.patches.reshape(-1, 5)
        self.knots = (self.u_knots, self.v_knots) if self.is_mesh else (self.x_knots, self.y_knots)
        self.steps = self.steps.view([
            ("level", "<f8"), ("slope", "<f8"), ("scale", "<f8"),
            ("net", "<f8" if self.is_mesh else "<f4", [len(k) - 4 for k in self.knots[::-1]]),
            ("amplitudes", "<f8", (0 if self.is_mesh else self.keys,)),
            ("gaps", "u1", ((self.keys + 7) // 8,))])

    def profiles(self, x, y):
        centre_x, centre_y, radius_x, radius_y, _ = self.patches.T
        return bump((x - centre_x) / radius_x) * bump((y - centre_y) / radius_y)

    def parameters(self, x, y):
        corners = self.vertices.reshape(-1, 4)[self.triangles.reshape(-1, 3)]
        systems = np.stack([corners[..., 0] - x, corners[..., 1] - y, corners[..., 0] * 0 + 1], 1)
        shares = np.linalg.inv(systems)[..., 2]
        best = shares.min(1).argmax()
        return shares[best] @ corners[best, :, 2:]

    def height(self, x, y):
        left, top, width, height, columns, rows = self.heights_grid
        place = [[(top - y) / height - 0.5], [(x - left) / width - 0.5]]
        cells = self.heights.reshape(rows, columns).astype(float)
        return map_coordinates(cells, place, order=1, mode="nearest")[0]

    def series(self, x, y):
        a, b = self.parameters(x, y) if self.is_mesh else (x, y)
        steps = self.steps
        values = steps["level"] + steps["net"] @ basis(self.knots[0], a) @ basis(self.knots[1], b)
        if not self.is_mesh:
            values += steps["amplitudes"][:, self.patch_keys] @ self.profiles(x, y)
        if self.flags & 2:
            values += steps["slope"] * (self.height(x, y) - self.reference_height)
        return values

    def value(self, x, y, time):
        lengths = np.diff(self.times)
        outages = lengths > 8 * np.minimum(np.r_[np.inf, lengths[:-1]], np.r_[lengths[1:], np.inf])
        here = min(np.searchsorted(self.times, time, "right"), len(lengths)) - 1
        runs = np.r_[0, np.cumsum(outages)]
        run = [here, here + 1] if outages[here] else np.flatnonzero(runs == runs[here])
        curve = CubicSpline(self.times[run], self.series(x, y)[run],
                            bc_type="natural" if len(run) > 3 else "not-a-knot")
        return np.clip(curve(time), *self.bounds)

    def stddev(self, x, y, time):
        shares = np.array([np.interp(time, self.times, unit) for unit in np.eye(len(self.times))])
        gaps = shares @ np.unpackbits(self.steps["gaps"], axis=1, bitorder="little")
        net = self.variance.reshape(len(self.y_knots) - 4, -1)
        variance = max(0, basis(self.y_knots, y) @ net @ basis(self.x_knots, x))
        near = self.profiles(x, y)**4
        own = near @ (gaps[self.patch_keys] * self.patches[:, 4])
        return np.sqrt(shares @ self.steps["scale"] * (variance * max(0, 1 - near.sum()) + own))
