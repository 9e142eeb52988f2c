"""Batches that pass every check, with each value at or near one of its limits.

A schema cannot say that columns are equally long or that ids are genuine, so what schemathesis
makes by itself is nearly always refused at the door.
"""

from crosspath_protocol import batch as limits
from crosspath_protocol.clock_reading import MAX_UPTIME_S, MAX_WALL_S
from crosspath_protocol.responses import MAX_KEY, MAX_TEXT_LENGTH
from tests.support.studies import DAY, HOUR, T0
from tests.support.wire import now_s

_TEXTS = ["", " ", "yes", "none", "=1+1", "\u202e\n\t'\"<%s{", "\U0001f9a0" * 2000]
_NUMBERS = ["0", "-1", "1e999", "nan", "9" * 400, "٣", "0001-01-01", "9999-12-31", "2024-10-05"]


def extreme_batch(random, device, others, surveys):
    """Of a `WireDevice` that joined at T0, over a week ago. `others` are those it may hear."""
    duration_s = random.choice([0, 1, 900, HOUR, HOUR, DAY, DAY + 1, limits.MAX_DURATION_S])
    start_s = random.choice([T0, T0 + DAY - 1, T0 + DAY, now_s() - duration_s + 900])
    interval_s = _edge(random, limits.MIN_SCAN_INTERVAL_S, limits.MAX_SCAN_INTERVAL_S)
    scans = _scans(random, duration_s, interval_s)
    start = device.clocks_at(start_s) | {"wall_s": _edge(random, -MAX_WALL_S // 2, MAX_WALL_S // 2)}
    if random.random() < 0.3:  # A boot that was never tied to the server's time.
        start |= {"boot": random.randbytes(16).hex(), "uptime_s": _edge(random, 0, MAX_UPTIME_S)}
    gaps = _spans(random, duration_s)
    gaps["cause"] = [random.choice(["a", "asleep", "z" * 32]) for _ in gaps["end_s"]]
    return {
        "version": 1,
        "id": random.randbytes(16).hex(),
        "sequence": _edge(random, 1, limits.MAX_SEQUENCE),
        "start": start,
        "clock_offset_s": start_s - start["wall_s"],
        "duration_s": duration_s,
        "scan_interval_s": interval_s,
        "device": {
            "platform": random.choice(["android", "card", "z" * 32]),
            "model": random.choice(_TEXTS)[:80],
            "app_version": random.choice(_TEXTS)[:40],
            "can_advertise": random.random() < 0.8,
            "battery_percent": random.choice([None, 0, 100]),
        },
        "scans": scans,
        **_sightings(random, scans, start_s, [device, *others]),
        "advertised": random.choice(
            [_spans(random, duration_s), {"start_s": [0], "end_s": [duration_s]}]
        ),
        "gaps": gaps,
        "responses": [
            _response(random, random.choice(surveys), duration_s, others)
            for _ in range(random.choice([0, 0, 1, 8]))
        ],
    }


def _edge(random, low, high):
    return random.choice([low, high, random.randint(low, high)])


def _columns(names, rows):
    return {name: [row[column] for row in rows] for column, name in enumerate(names)}


def _scans(random, duration_s, interval_s):
    """Back to back or far apart, single or in runs."""
    rows, at_s, total = [], 0, 0
    wanted, longest_s = random.choice([0, 1, 30, 30, 30, 8000]), random.choice([1, 8, 900])
    while len(rows) < wanted and at_s < duration_s and total < limits.MAX_SCANS:
        length_s, count = _edge(random, 1, min(longest_s, duration_s - at_s)), 1
        if length_s <= interval_s and random.random() < 2 / (wanted + 8):
            fitting = (duration_s - at_s - length_s) // interval_s + 1
            count = _edge(random, 1, min(fitting, limits.MAX_SCANS - total))
        others = random.choice([None, 0, limits.MAX_COUNT])
        rows.append((at_s, length_s, count, others, random.random() < 0.2))
        at_s += (count - 1) * interval_s + length_s + _edge(random, 0, duration_s // wanted)
        total += count
    return _columns(("start_s", "length_s", "count", "others", "overflowed"), rows)


def _sightings(random, scans, start_s, devices):
    """Of itself and others, by ids that are current, hours or months out, or forged."""
    ids, pairs = {}, []
    for row, (at_s, count) in enumerate(zip(scans["start_s"], scans["count"], strict=True)):
        if count == 1 and random.random() < 0.9:
            shifts_s = (0, random.choice([900, -2 * HOUR, 3 * HOUR, 80 * DAY]))
            heard = [d.id_at(max(T0, start_s + at_s + s)) for d in devices for s in shifts_s]
            for each in dict.fromkeys([*heard, "0" * 32, random.randbytes(16).hex()]):
                pairs.append((row, ids.setdefault(each, len(ids))))
    random.shuffle(pairs)
    rssi = (limits.MIN_RSSI_DBM, limits.MAX_RSSI_DBM)
    within = (0, limits.MAX_SCAN_LENGTH_S)
    bounds = {"rssi_dbm": rssi, "max_rssi_dbm": rssi, "packets": (1, limits.MAX_COUNT)}
    sightings = _columns(("scan", "id"), pairs)
    for name, edges in (bounds | {"first_s": within, "last_s": within}).items():
        if name == "rssi_dbm" or random.random() < 0.5:
            values = random.sample([None, *edges, random.randint(*edges)], random.randint(1, 4))
            sightings[name] = random.choices(values, k=len(pairs))
    return {"ids": list(ids), "sightings": sightings}


def _spans(random, duration_s):
    """Many touch, or have no length."""
    count = random.choice([0, 1, 1, 10, 10, limits.MAX_SPANS])
    edges = sorted(_edge(random, 0, duration_s) for _ in range(2 * count))
    return {"start_s": edges[::2], "end_s": edges[1::2]}


def _response(random, survey, duration_s, others):
    people, rows = [MAX_KEY, *(other.row.participant_id for other in others)], []
    for question in survey.questions.all():
        value = random.choice(_TEXTS + _NUMBERS)[:MAX_TEXT_LENGTH]
        about = random.choice(people) if question.kind == "people" else None
        rows += [(question.key, question.text, value, about)] * random.choice([0, 1, 1, 1, 2])
    return {
        "id": random.randbytes(16).hex(),
        "survey": random.choice([survey.pk] * 5 + [MAX_KEY]),
        "title": random.choice(_TEXTS)[:200],
        "is_health": survey.is_health,
        "at_s": _edge(random, 0, duration_s),
        "answers": _columns(("question", "wording", "value", "about"), rows),
        "occasion": random.choice([None, None, "1000-01-01", "2024-10-05", "2999-12-31"]),
    }
