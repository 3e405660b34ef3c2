"""Writes the C table `feature_structures` (see full_device.h). Usage: list_features.py VK_XML OUTPUT.c"""

import sys
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def providers(registry: Element) -> tuple[dict[str, str], dict[str, set[str]]]:
    """For each type, the Vulkan version that has it, and the extensions that have it under any of its names."""
    aliases = {type_.get("name"): type_.attrib["alias"] for type_ in registry.iterfind("types/type[@alias]")}
    versions = {}
    for version in registry.iterfind("feature"):
        if "vulkan" in version.attrib["api"].split(","):
            for type_ in version.iterfind("require/type"):
                versions[type_.attrib["name"]] = "VK_API_VERSION_" + version.attrib["number"].replace(".", "_")
    extensions = defaultdict(set)
    for extension in registry.iterfind("extensions/extension"):
        if "vulkan" in extension.attrib["supported"].split(",") and "platform" not in extension.attrib:
            for type_ in extension.iterfind("require/type"):
                name = type_.attrib["name"]
                extensions[aliases.get(name, name)].add(extension.attrib["name"])
    return versions, extensions


def table_row(structure: Element, members: Element, version: str | None, extensions: set[str]) -> str:
    name = structure.attrib["name"]
    is_summary = name == "VkPhysicalDeviceFeatures2" or name.startswith("VkPhysicalDeviceVulkan1")
    extension_names = "".join(f'"{extension}", ' for extension in sorted(extensions))
    flags = [member.findtext("name") for member in members.iterfind("member") if member.findtext("type") == "VkBool32"]
    feature_names = "".join(f'"{flag}", ' for flag in flags)
    return (
        f"    {{{structure.findall('member')[0].attrib['values']}, sizeof({name}), {version or 'UINT32_MAX'}, "
        f"{int(is_summary)}, (const char *const[]){{{extension_names}NULL}}, "
        f"(const char *const[]){{{feature_names}NULL}}}},\n"
    )


def main() -> None:
    vk_xml, output = map(Path, sys.argv[1:])
    registry = ElementTree.parse(vk_xml).getroot()
    versions, extensions = providers(registry)
    structures = {type_.attrib["name"]: type_ for type_ in registry.iterfind("types/type[@category='struct']")}
    head = "VkPhysicalDeviceFeatures2"
    rows = [table_row(structures[head], structures["VkPhysicalDeviceFeatures"], versions[head], set())]
    for name, structure in structures.items():
        if head in structure.get("structextends", "").split(",") and (name in versions or extensions[name]):
            rows.append(table_row(structure, structure, versions.get(name), extensions[name]))
    table = f"const struct feature_structure feature_structures[] = {{\n{''.join(rows)}    {{0}},\n}};\n"
    output.write_text('#include "harness/full_device.h"\n\n' + table, encoding="utf-8")


if __name__ == "__main__":
    main()
