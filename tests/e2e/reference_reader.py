"""A second reader of .kpi files, which follows docs/format.md and shares no code with kpicore."""
import struct
import zlib

import numpy as np
from scipy.interpolate import BSpline, CubicSpline
from scipy.ndimage import map_coordinates

PLAIN, RAIN, LOG, DIRECTION = 1, 2, 3, 4
GRID = [("corner", "<f8", (4,)), ("size", "<i4", (2,))]
PROPERTIES = [("method", "<u4"), ("kind", "<u4"), ("flags", "<u4"), ("keys", "<u4"),
              ("net_width", "<u4"), ("reading_width", "<u4"), ("origin", "<f8"), ("divisor", "<f8"),
              *GRID, ("box", "<f8", (4,)), ("period", "<f8"), ("extremes", "<f8", (2,)),
              ("bounds", "<f8", (2,)), ("nugget", "<f8"), ("ramp", "<f8", (3,))]
SECTIONS = {
    "PROP": ("properties", PROPERTIES), "TIME": ("times", "<f8"),
    "LAYR": ("layers", [("name", "S64"), ("flags", "<u4"), *GRID]),
    "TERM": ("terms", [("field", "<u4"), ("shape", "<u4"), ("layer", "<i4"), ("map", "<i4"),
                       *((name, "<f8") for name in ("origin", "scale", "centre", "low", "high"))]),
    "KNTX": ("x_knots", "<f8"), "KNTY": ("y_knots", "<f8"), "PTCH": ("patches", ("<f8", (5,))),
    "PKEY": ("patch_keys", "<u4"), "KTRM": ("key_terms", "<f8"), "KNTU": ("u_knots", "<f8"),
    "KNTV": ("v_knots", "<f8"), "VERT": ("vertices", ("<f8", (4,))),
    "TRIA": ("triangles", ("<u4", (3,))), "VARI": ("variance", "<f4"), "CELL": ("cells", "<f4"),
    "tbeg": ("starts", "<f8"), "tend": ("ends", "<f8"), "META": ("metadata", "u1"),
    "vrun": ("variance_runs", "<u4"), "vnet": ("variance_bytes", "u1"),
    "MEND": ("moving_ends", "<u4"), "MOVE": ("moving_bytes", "u1"),
    "STEP": ("records", "u1")}


def bump(s):
    return 1.5 * np.nan_to_num(BSpline.basis_element(np.linspace(-1, 1, 5), False)(s))


def basis(knots, at):
    return BSpline(knots, np.eye(len(knots) - 4), 3)(at)


def stream_of(path):
    data = open(path, "rb").read()
    magic, version, salt, pages = struct.unpack_from("<8sIIQ", data)
    assert (magic, version, pages * 4096) == (b"\x89KPI\r\n\x1a\n", 2, len(data))
    contents = [struct.unpack_from("<4092sI", data, page * 4096) for page in range(pages)]
    for page, (content, checksum) in enumerate(contents):
        assert zlib.crc32(content, (salt + page) % 2**32) == checksum
    return b"".join(content for content, _ in contents)


def sections_of(stream):
    (count,) = struct.unpack_from("<I", stream, 24)
    offset, found = 28 + 12 * count, {}
    for tag, size in struct.iter_unpack("<4sQ", stream[28:offset]):
        found[tag.decode()] = stream[offset:offset + size]
        offset += size
    return found


def unpack_rows(rows):
    if rows.dtype.names is None:
        return rows
    start = rows["start"].astype(np.int64)
    rises = np.cumsum(np.concatenate([np.diff(start), rows["bends"]], -1), -1)
    return np.cumsum(np.concatenate([start[..., :1], rises], -1), -1) * \
        rows["quantum"].astype(float)[..., None]


def effect(term, slopes, u):
    within = np.clip(u, term["low"], term["high"])
    return slopes[..., 0] * within + slopes[..., 1] * (u - within)


class Model:
    def __init__(self, path):
        found = sections_of(stream_of(path))
        for tag, (name, kind) in SECTIONS.items():
            setattr(self, name, np.frombuffer(found.get(tag, b""), kind))
        self.properties = own = self.properties[0]
        self.is_mesh, self.kind, self.keys = own["method"] == 1, own["kind"], int(own["keys"])
        self.knots = (self.u_knots, self.v_knots) if self.is_mesh else (self.x_knots, self.y_knots)
        self.varying = [k for k, term in enumerate(self.terms)
                        if term["layer"] >= 0 and self.layers[term["layer"]]["flags"] & 1]
        self.steps = self.records.view(self.record_type())
        self.nets = unpack_rows(self.steps["nets"])
        if own["flags"] & 2:
            self.nets = np.concatenate([self.nets, self.nets[..., :3]], -1)

    def record_type(self):
        own = self.properties
        columns = len(self.knots[0]) - (7 if own["flags"] & 2 else 4)
        rows = (2 if self.kind in (RAIN, DIRECTION) else 1, len(self.knots[1]) - 4)
        packed = [("quantum", "<f4"), ("start", "<i4", (2,)),
                  ("bends", f"<i{own['net_width']}", (columns - 2,))]
        return [("scale", "<f8"), ("levels", "<f8", (2,)), ("slopes", "<f8", (len(self.terms), 3)),
                ("nets", "<f8", (*rows, columns)) if self.is_mesh else ("nets", packed, rows),
                ("readings", {2: "<u2", 4: "<u4", 8: "<f8"}[own["reading_width"]], (self.keys,)),
                ("u", "<f8", (0 if self.is_mesh else len(self.varying), self.keys)),
                ("gaps", "u1", ((self.keys + 7) // 8,))]

    def profiles(self, x, y):
        centre_x, centre_y, radius_x, radius_y, _ = self.patches.T
        return bump((x - centre_x) / radius_x) * bump((y - centre_y) / radius_y)

    def moving_profiles(self, x, y):
        """Each moving patch's step, its profile at the place, and its amplitudes."""
        own = self.moving_bytes.view([("at", "<f8", (2,)), ("radii", "<f4", (2,)),
                                      ("station", "<u4"), ("reading", "<f8"),
                                      ("amplitudes", "<f8", (self.nets.shape[1],))])
        return (np.searchsorted(self.moving_ends, np.arange(len(own)), "right"),
                bump(((x, y) - own["at"]) / own["radii"]).prod(1), own["amplitudes"])

    def variance_net(self, shares):
        rows, columns = len(self.y_knots) - 4, len(self.x_knots) - 4
        if not len(self.variance_runs):
            return self.variance.reshape(rows, columns)
        packed = self.variance_bytes.view([("quantum", "<f4"), ("start", "<i4", (2,)),
                                           ("bends", "<i2", (columns - 2,))])
        return np.tensordot(shares, unpack_rows(packed.reshape(-1, rows))[self.variance_runs], 1)

    def parameters(self, x, y):
        corners = self.vertices[self.triangles]
        systems = np.stack([corners[..., 0] - x, corners[..., 1] - y, corners[..., 0] * 0 + 1], 1)
        shares = np.linalg.inv(systems)[..., 2]
        best = shares.min(1).argmax()
        return shares[best] @ corners[best, :, 2:]

    def layer(self, number, x, y):
        """One value, or one for each step."""
        if number < 0:
            return x if number == -2 else y
        sizes = [(flags >> 1 & 1) * (len(self.times) if flags & 1 else 1) * int(size.prod())
                 for flags, size in zip(self.layers["flags"].tolist(), self.layers["size"])]
        (left, top, width, height), (columns, rows) = self.layers[["corner", "size"]][number]
        cells = self.cells[sum(sizes[:number]):][:sizes[number]].reshape(-1, rows, columns)
        place = [[(top - y) / height - 0.5], [(x - left) / width - 0.5]]
        return np.array([map_coordinates(step.astype(float), place, order=1, mode="nearest")[0]
                         for step in cells])

    def u(self, term, x, y):
        z = (self.layer(term["layer"], x, y) - term["origin"]) / term["scale"]
        past = np.maximum(z, 0)
        shaped = [z, np.log1p(past), past / (1 + past)][term["shape"]] - term["centre"]
        return shaped * (1 if term["map"] < 0 else self.layer(term["map"], x, y))

    def surface(self, a, b):
        return self.steps["levels"][:, :self.nets.shape[1]] + \
            self.nets @ basis(self.knots[0], a) @ basis(self.knots[1], b)

    def amplitudes(self, key):
        own, reading = self.properties, self.steps["readings"][:, key]
        if own["reading_width"] < 8:
            reading = (own["origin"] + reading.astype(float)) / own["divisor"]
        fields = np.stack({PLAIN: lambda: [reading], LOG: lambda: [np.log(reading)],
                           RAIN: lambda: [np.maximum(reading, 0), reading > 0],
                           DIRECTION: lambda: [f(np.radians(reading)) for f in (np.sin, np.cos)]
                           }[self.kind](), 1)
        for k, term in enumerate(self.terms):
            u = self.steps["u"][:, self.varying.index(k), key] if k in self.varying \
                else self.key_terms[k * self.keys + key]
            fields[:, term["field"]] -= effect(term, self.steps["slopes"][:, k], u)
        return fields - self.surface(*self.patches[list(self.patch_keys).index(key), :2])

    def series(self, x, y):
        """[step, field]"""
        fields = self.surface(*(self.parameters(x, y) if self.is_mesh else (x, y)))
        for key, profile in zip(self.patch_keys.tolist(), self.profiles(x, y)):
            if profile > 0 and not self.is_mesh:
                fields += profile * self.amplitudes(key)
        steps, profiles, amplitudes = self.moving_profiles(x, y)
        np.add.at(fields, steps, profiles[:, None] * amplitudes)
        for k, term in enumerate(self.terms):
            fields[:, term["field"]] += effect(term, self.steps["slopes"][:, k], self.u(term, x, y))
        return fields

    def shares(self, time):
        return np.array([np.interp(time, self.times, unit) for unit in np.eye(len(self.times))])

    def fields(self, x, y, time):
        if self.kind == RAIN or len(self.times) == 1:
            return self.shares(time) @ self.series(x, y)
        lengths = np.diff(self.times)
        outages = lengths > 8 * np.minimum(np.r_[np.inf, lengths[:-1]], np.r_[lengths[1:], np.inf])
        here = min(np.searchsorted(self.times, time, "right"), len(lengths)) - 1
        runs = np.r_[0, np.cumsum(outages)]
        run = [here, here + 1] if outages[here] else np.flatnonzero(runs == runs[here])
        return CubicSpline(self.times[run], self.series(x, y)[run],
                           bc_type="natural" if len(run) > 3 else "not-a-knot")(time)

    def time_in_spline(self, time):
        """For a time that the model covers."""
        items = bytes(self.metadata).split(b"\0")
        method = [item for item in items if item.startswith(b"CELL_METHOD=")]
        has_amounts = method == [b"CELL_METHOD=sum"] or (self.kind == RAIN and not method)
        own = self.times[(self.starts <= time) & (time < self.ends)] if len(self.starts) else []
        if len(own) and time not in self.times and (
                has_amounts or any(item.startswith(b"STAMP=") for item in items)):
            return own[0]
        return np.clip(time, self.times[0], self.times[-1])

    def value(self, x, y, time):
        time = self.time_in_spline(time)
        first, second = self.fields(x, y, time)[[0, -1]]
        if self.kind == RAIN:
            dry, wet, boost = self.properties["ramp"]
            first = max(first, 0) * np.clip((second - dry) / (wet - dry), 0, 1) * \
                (1 + boost * max(1 - second, 0))
        elif self.kind == LOG:
            first = np.exp(first)
        elif self.kind == DIRECTION:
            first = np.degrees(np.arctan2(first, second)) % 360
        return np.clip(first, *self.properties["bounds"])

    def stddev(self, x, y, time):
        time = self.time_in_spline(time)
        shares = self.shares(time)
        gaps = shares @ np.unpackbits(self.steps["gaps"], axis=1, bitorder="little")
        net = self.variance_net(shares)
        variance = max(0, basis(self.y_knots, y) @ net @ basis(self.x_knots, x))
        near = self.profiles(x, y)**4
        own = near @ (gaps[self.patch_keys] * self.patches[:, 4])
        steps, profiles, _ = self.moving_profiles(x, y)
        nearness = near.sum() + shares[steps] @ profiles**4
        variance = shares @ self.steps["scale"] * (variance * max(0, 1 - nearness) + own)
        for k, term in enumerate(self.terms):
            u = self.u(term, x, y)
            beyond = u - np.clip(u, term["low"], term["high"])
            variance += shares @ (self.steps["slopes"][:, k, 2] * beyond**2)
        first, second = self.fields(x, y, time)[[0, -1]]
        if self.kind == DIRECTION:
            return min(np.degrees(np.sqrt(variance)) / np.hypot(first, second), 180 / np.sqrt(3))
        return np.sqrt(variance) * (np.sqrt(np.clip(second, 0.05, 1)) if self.kind == RAIN else
                                    np.exp(first) if self.kind == LOG else 1)
