#!/usr/bin/env python3
"""Turns vk.xml into registry.h and registry.c: entry points, extensions, features and properties."""

import argparse
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

BANNER = "/* Generated from vk.xml by generate.py. */"
PLATFORMS = ("xcb", "xlib", "wayland")
PLATFORM_GUARDS = {None: ""} | {name: f"VK_USE_PLATFORM_{name.upper()}_KHR" for name in PLATFORMS}
LEVELS = {
    "VkInstance": "INSTANCE",
    "VkPhysicalDevice": "PHYSICAL_DEVICE",
    "VkDevice": "DEVICE",
    "VkQueue": "DEVICE",
    "VkCommandBuffer": "DEVICE",
}

# Members that the VkPhysicalDeviceVulkan1xProperties structures renamed. The flat structure has the new name only.
RENAMED_MEMBERS = {
    "supportedStages": "subgroupSupportedStages",
    "supportedOperations": "subgroupSupportedOperations",
    "quadOperationsInAllStages": "subgroupQuadOperationsInAllStages",
}

# Its arrays belong to the application, so it is not a copy of the driver's values.
UNCOPIED_STRUCTURES = {"VkPhysicalDeviceLayeredApiPropertiesListKHR"}


@dataclass
class Member:
    name: str
    type: str
    dimensions: str
    flat_name: str


@dataclass
class Structure:
    name: str
    structure_type: str
    extends: list[str]
    members: list[Member]
    conditions: list[str] = field(default_factory=list)


@dataclass
class Command:
    name: str
    canonical_name: str
    result: str
    parameters: list[Member]
    guard: str = ""
    conditions: list[str] = field(default_factory=list)

    @property
    def function(self) -> str:
        return "tuff_" + self.canonical_name.removeprefix("vk")

    @property
    def level(self) -> str:
        return LEVELS.get(self.parameters[0].type, "GLOBAL")


@dataclass
class Extension:
    name: str
    revision: str
    is_device: bool


def vulkan_children(parent: Element, path: str) -> list[Element]:
    """Leaves out what only Vulkan SC has."""
    return [child for child in parent.findall(path) if "vulkan" in child.get("api", "vulkan").split(",")]


def parse_member(element: Element) -> Member:
    name = element.findtext("name", "")
    text = (element.text or "") + "".join(
        ("" if child.tag == "comment" else "@" if child.tag == "name" else child.text or "") + (child.tail or "")
        for child in element
    )
    before, after = text.split("@")
    return Member(name, " ".join(before.split()), after.strip(), RENAMED_MEMBERS.get(name, name))


def flag_name(name: str) -> str:
    """VK_KHR_surface is KHR_surface, and VK_BASE_VERSION_1_1 is VERSION_1_1."""
    return re.sub(r"^VK_([A-Z]+_(?=VERSION_))?", "", name)


class Registry:
    """The versions and extensions of the supported platforms, and what each of them brings."""

    def __init__(self, root: Element) -> None:
        self.structures: dict[str, Structure] = {}
        self.commands: dict[str, Command] = {}
        self._read_structures(root)
        self._read_commands(root)

        versions = vulkan_children(root, "feature")
        extensions = [
            extension
            for extension in root.findall("extensions/extension")
            if "vulkan" in extension.attrib["supported"].split(",") and extension.get("platform") in PLATFORM_GUARDS
        ]
        self.versions = sorted({flag_name(version.attrib["name"]) for version in versions})
        self.extensions = [
            Extension(extension.attrib["name"], self._revision(extension), extension.get("type") == "device")
            for extension in extensions
        ]
        self.flags = [flag_name(extension.name) for extension in self.extensions] + self.versions
        for provider in versions + extensions:
            self._read_requirements(provider)

    @staticmethod
    def _revision(extension: Element) -> str:
        enums = extension.iter("enum")
        return next(e.attrib["value"] for e in enums if e.attrib["name"].endswith("_SPEC_VERSION") and e.get("value"))

    def _read_structures(self, root: Element) -> None:
        elements = vulkan_children(root, "types/type[@category='struct']")
        for element in elements:
            members = vulkan_children(element, "member")
            if members and members[0].get("values"):
                name, extends = element.attrib["name"], element.get("structextends", "").split(",")
                own_members = [parse_member(member) for member in members[2:]]
                self.structures[name] = Structure(name, members[0].attrib["values"], extends, own_members)
        for element in elements:
            if element.get("alias") in self.structures:
                self.structures[element.attrib["name"]] = self.structures[element.attrib["alias"]]

    def _read_commands(self, root: Element) -> None:
        elements = vulkan_children(root, "commands/command")
        for element in elements:
            if (prototype := element.find("proto")) is not None:
                head = parse_member(prototype)
                parameters = [parse_member(parameter) for parameter in vulkan_children(element, "param")]
                self.commands[head.name] = Command(head.name, head.name, head.type, parameters)
        for element in elements:
            if alias := element.get("alias"):
                name, target = element.attrib["name"], self.commands[alias]
                self.commands[name] = Command(name, target.canonical_name, target.result, target.parameters)

    def _condition(self, depends: str) -> str:
        """A `depends` expression as C. A dependency on a feature bit does not hide an entry point."""

        def term(match: re.Match[str]) -> str:
            flag = flag_name(match[0])
            return f"has->{flag}" if flag in self.flags else str(int("::" in flag))

        return re.sub(r"[\w:]+", term, depends).replace("+", " && ").replace(",", " || ")

    def _read_requirements(self, provider: Element) -> None:
        for requirement in vulkan_children(provider, "require"):
            condition = self._condition(provider.attrib["name"])
            # VK_EXT_shader_object was published with all its commands present, and programs rely on that.
            if (depends := requirement.get("depends")) and provider.attrib["name"] != "VK_EXT_shader_object":
                condition = f"({condition} && ({self._condition(depends)}))"
            for element in requirement.findall("command"):
                command = self.commands[element.attrib["name"]]
                command.conditions.append(condition)
                command.guard = PLATFORM_GUARDS[provider.get("platform")]
            for element in requirement.findall("type"):
                if structure := self.structures.get(element.attrib["name"]):
                    structure.conditions.append(condition)

    def entry_points(self) -> list[Command]:
        return [command for _, command in sorted(self.commands.items()) if command.conditions]

    def functions(self) -> list[Command]:
        return list({command.function: command for command in self.entry_points()}.values())

    def chained_to(self, head: str) -> list[Structure]:
        """The core, KHR and EXT structures that extend `head`."""
        return [
            structure
            for name, structure in self.structures.items()
            if name == structure.name and structure.conditions and head in structure.extends
            if re.search(r"([a-z\d]|KHR|EXT)$", name) and name not in UNCOPIED_STRUCTURES
        ]


def separate_namesakes(structures: list[Structure]) -> list[Structure]:
    """Members of one name share their flat member. One whose type differs is named after its structure too."""
    firsts: dict[str, Member] = {}
    for structure in structures:
        for member in structure.members:
            first = firsts.setdefault(member.flat_name, member)
            if (first.type, first.dimensions) != (member.type, member.dimensions):
                member.flat_name = f"{structure.name.removeprefix('VkPhysicalDevice')}_{member.name}"
    return structures


def flat_structures(registry: Registry, root: Element) -> dict[str, list[Structure]]:
    members = [parse_member(member) for member in root.findall("types/type[@name='VkPhysicalDeviceFeatures']/member")]
    first_features = Structure("VkPhysicalDeviceFeatures", "UNCHAINED_FEATURES", [], members, ["true"])
    return {
        "features": [first_features] + registry.chained_to("VkPhysicalDeviceFeatures2"),
        "properties": separate_namesakes(registry.chained_to("VkPhysicalDeviceProperties2")),
    }


def guarded(command: Command, line: str) -> str:
    return f"#ifdef {command.guard}\n{line}\n#endif" if command.guard else line


def header_lines(registry: Registry, flats: dict[str, list[Structure]]) -> Iterator[str]:
    yield from (BANNER, "#pragma once", "#include <stdbool.h>", "#include <vulkan/vulkan.h>")
    yield f"#define EXTENSION_COUNT {len(registry.extensions)}"
    yield f"#define VERSION_COUNT {len(registry.versions)}"
    yield "struct extensions { union {"
    yield "    struct { bool all[EXTENSION_COUNT], versions[VERSION_COUNT]; };"
    yield "    struct {"
    yield from (f"        bool {flag};" for flag in registry.flags)
    yield "    };\n}; };"

    for flat, structures in flats.items():
        members = {member.flat_name: member for structure in structures for member in structure.members}
        yield f"struct {flat} {{"
        yield from (f"    {member.type} {name}{member.dimensions};" for name, member in members.items())
        yield "};"

    for name, structure in registry.structures.items():
        yield f"#define STRUCTURE_TYPE_OF_{name} {structure.structure_type}"
    for command in registry.functions():
        parameters = ", ".join(parameter.type + parameter.dimensions for parameter in command.parameters)
        yield guarded(command, f"{command.result} {command.function}({parameters});")


def flat_table_lines(flat: str, structures: list[Structure], condition_numbers: dict[str, int]) -> Iterator[str]:
    for structure in structures:
        yield f"static const struct flat_member members_of_{structure.name}[] = {{"
        for member in structure.members:
            name = f'"{member.name}"' if flat == "features" else "NULL"
            offsets = f"offsetof({structure.name}, {member.name}), offsetof(struct {flat}, {member.flat_name})"
            yield f"    {{{name}, {offsets}, sizeof({member.type}{member.dimensions})}},"
        yield "};"
    yield f"const struct flat_structure registry_structures_of_{flat}[] = {{"
    for structure in structures:
        condition = number_condition(structure.conditions, condition_numbers)
        yield f"    {{{structure.structure_type}, {condition}, {len(structure.members)}, members_of_{structure.name}}},"
    yield "    {0},\n};"


def number_condition(conditions: list[str], numbers: dict[str, int]) -> int:
    return numbers.setdefault(" || ".join(sorted(set(conditions))), len(numbers))


def source_lines(registry: Registry, flats: dict[str, list[Structure]]) -> Iterator[str]:
    yield BANNER
    # Only the files that need a platform's types switch it on, since Xlib.h defines names such as None and Status.
    yield from (f"#ifdef HAVE_{name.upper()}\n#define {PLATFORM_GUARDS[name]}\n#endif" for name in PLATFORMS)
    yield '#include "icd/device/registry_tables.h"'
    condition_numbers: dict[str, int] = {}

    yield "const struct extension_row registry_extension_rows[EXTENSION_COUNT] = {"
    yield from (f'    {{"{e.name}", {e.revision}, {int(e.is_device)}}},' for e in registry.extensions)
    yield "};"

    yield "/* Weak, so that the entry points of extensions that the driver lacks are NULL. */"
    for command in registry.functions():
        attributes = '__attribute__((weak, visibility("hidden")))'
        yield guarded(command, f"extern __typeof__({command.function}) {command.function} {attributes};")
    yield "const struct api_entry_point registry_entry_points[] = {"
    for command in registry.entry_points():
        condition = number_condition(command.conditions, condition_numbers)
        row = f'"{command.name}", (PFN_vkVoidFunction){command.function}, LEVEL_{command.level}, {condition}'
        yield guarded(command, f"    {{{row}}},")
    yield "};"
    yield "const size_t registry_entry_point_count = ARRAY_SIZE(registry_entry_points);"

    for flat, structures in flats.items():
        yield from flat_table_lines(flat, structures, condition_numbers)

    yield "bool registry_condition_holds(uint16_t condition, const struct extensions *has)\n{\n    switch (condition) {"
    yield from (f"    case {number}: return {text};" for text, number in condition_numbers.items())
    yield "    default: return false;\n    }\n}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("xml", "header", "source"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()

    root = ElementTree.parse(arguments.xml).getroot()
    registry = Registry(root)
    flats = flat_structures(registry, root)
    arguments.header.write_text("\n".join(header_lines(registry, flats)) + "\n")
    arguments.source.write_text("\n".join(source_lines(registry, flats)) + "\n")


if __name__ == "__main__":
    main()
