"""OpenStreetMap as editors and Overpass write it, put into the one form that GDAL reads whole.

GDAL needs nodes before ways before relations, each once and with rising positive ids. Otherwise it fails or, worse,
drops features without a word.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from almass_py.core import InputError
from almass_py.landscape.importing._map_file import MapFile

_MAX_BYTES = 1_000_000_000  # it is held in memory
_CORNERS = ("minlon", "minlat", "maxlon", "maxlat")


@dataclass
class _Element:
    """A way, whose parts are node ids or else places, or a relation, whose parts are way ids with their roles."""

    parts: list[Any] = field(default_factory=list)
    tags: dict[str, str] = field(default_factory=dict)


def tidied_osm(file: MapFile, target: Path) -> tuple[MapFile, list[str]]:
    """The file written anew at `target`, and remarks on what it lacks."""
    content = _Content()
    with file.opened() as stream:
        if stream.seek(_MAX_BYTES) and stream.read(1):
            raise InputError(
                f"{file.path} holds more than the limit of {_MAX_BYTES // 10**6:,} MB of XML or JSON. "
                "Download the region as PBF, or a smaller area."
            )
        stream.seek(0)
        try:
            if file.head().lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
                content.read_json(json.load(stream))
            else:
                content.read_xml(stream)
        except (KeyError, TypeError, AttributeError) as error:
            raise file.unreadable(ValueError(f"an element lacks a part that OpenStreetMap's have ({error})")) from None
        except (expat.ExpatError, ValueError) as error:
            raise file.unreadable(error) from None
    if "error" in content.remark:
        raise InputError(
            f"{file.path} is incomplete. Its server said: {content.remark.strip()} Ask for a smaller area."
        )
    incomplete = content.place_ways()
    if not any(len(way.parts) > 1 for way in content.ways.values()):
        raise InputError(
            f"{file.path} has {'ways, but not the places of their nodes' if content.ways else 'no ways'}, so nothing "
            "can be drawn. In Overpass, ask for ways and relations, and end the query with `out geom;`."
        )
    target.parent.mkdir(parents=True, exist_ok=True)
    with file.explained(), target.open("w", encoding="utf-8") as written:
        written.writelines(content.as_xml())
    remarks = [f"{incomplete:,} ways and areas lack some of their nodes or ways, so they are cut or left out."]
    return replace(file, stored=target, member=None, is_gzipped=False), remarks if incomplete else []


class _Content:
    def __init__(self) -> None:
        self.nodes: dict[int, complex] = {}  # longitude and latitude, in half the memory of a tuple
        self.ways: dict[int, _Element] = {}
        self.relations: dict[int, _Element] = {}
        self.bounds: list[list[float]] = []
        self.remark = ""
        self._open = _Element()  # takes the tags
        self._line: list[Any] = []  # takes the nodes
        self._in_element = self._in_remark = False

    def read_xml(self, stream: Any) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
        parser.ParseFile(stream)

    def read_json(self, document: Mapping[str, Any]) -> None:
        self.remark = document.get("remark", "")
        if "bounds" in document:
            self._start("bounds", document["bounds"])
        for element in document["elements"]:
            self._start(element["type"], element)
            self._open.tags.update((key, str(value)) for key, value in element.get("tags", {}).items())
            for part in (element, *element.get("members", ())):
                if part is not element:
                    self._start("member", part)
                for node in part.get("geometry") or [{"ref": ref} for ref in part.get("nodes", ())]:
                    self._start("nd", node or {})

    def _text(self, text: str) -> None:
        if self._in_remark:
            self.remark += text

    def _start(self, name: str, given: Mapping[str, Any]) -> None:
        self._in_remark = name == "remark"
        if name == "nd":
            self._line.append(_place(given) if "lat" in given else int(given["ref"]) if "ref" in given else None)
        elif name == "tag":
            self._open.tags[given["k"]] = given["v"]
        elif name in ("node", "way", "relation"):
            self._begin(name, given)
        elif name == "member" and given["type"] == "way":
            self._open.parts.append((int(given["ref"]), given.get("role", "")))
            way = self.ways.setdefault(int(given["ref"]), _Element())
            self._line = [] if way.parts else way.parts  # Overpass may give the way's places right here
        elif name == "bounds" and not self._in_element:
            self.bounds.append([float(given[corner]) for corner in _CORNERS])

    def _begin(self, kind: str, given: Mapping[str, Any]) -> None:
        number, self._open, self._in_element = int(given["id"]), _Element(), True
        self._line = self._open.parts if kind == "way" else []
        kept: dict[int, Any] = self.nodes if kind == "node" else self.ways if kind == "way" else self.relations
        if given.get("action") == "delete" or given.get("visible") in ("false", False):
            kept.pop(number, None)
        elif kind != "node":
            if number in kept:  # Overpass repeats a way without its tags when a relation needs it
                self._open.tags = kept[number].tags
            kept[number] = self._open
        elif "lat" in given:
            kept[number] = _place(given)

    def place_ways(self) -> int:
        """Put places for node ids, and count the ways and areas of which some part is not in the file."""
        incomplete = 0
        for way in self.ways.values():
            places = [part if isinstance(part, complex) else self.nodes.get(part) for part in way.parts]
            known = [place for place in places if place is not None]
            if len(known) < len(places):
                incomplete += 1
                if way.parts[0] == way.parts[-1] is not None and places[0] is None:
                    known += known[:1]
            way.parts = known
        self.nodes.clear()
        areas = {key: area for key, area in self.relations.items() if area.tags.get("type") == "multipolygon"}
        self.relations = areas
        drawn = {key for key, way in self.ways.items() if way.parts}
        return incomplete + sum(any(key not in drawn for key, _ in area.parts) for area in areas.values())

    def as_xml(self) -> Iterator[str]:
        yield '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n'
        if self.bounds:
            box = [
                pick(values) for pick, values in zip((min, min, max, max), zip(*self.bounds, strict=True), strict=True)
            ]
            yield "<bounds " + " ".join(f'{name}="{at}"' for name, at in zip(_CORNERS, box, strict=True)) + "/>\n"
        ways = {key: way for key, way in self.ways.items() if len(way.parts) > 1}
        way_ids = {key: number for number, key in enumerate(ways, 1)}
        places = dict.fromkeys(place for way in ways.values() for place in way.parts)
        node_ids = {place: number for number, place in enumerate(places, 1)}
        for place, number in node_ids.items():
            yield f'<node id="{number}" lon="{(place.real + 180) % 360 - 180:.8f}" lat="{place.imag:.8f}"/>\n'
        for key, way in ways.items():
            nodes = "".join(f'<nd ref="{node_ids[place]}"/>' for place in way.parts)
            yield f'<way id="{way_ids[key]}">{nodes}{_tags(way)}</way>\n'
        for number, area in enumerate(self.relations.values(), 1):
            members = "".join(
                f'<member type="way" ref="{way_ids[key]}" role={quoteattr(role)}/>'
                for key, role in area.parts
                if key in way_ids
            )
            yield f'<relation id="{number}">{members}{_tags(area)}</relation>\n'
        yield "</osm>\n"


def _place(given: Mapping[str, Any]) -> complex:
    return complex(float(given["lon"]), float(given["lat"]))


def _tags(element: _Element) -> str:
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in element.tags.items())
