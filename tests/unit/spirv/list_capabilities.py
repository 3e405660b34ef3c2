"""Usage: list_capabilities.py VK_XML SPIRV_GRAMMAR REGISTRY_H OUTPUT

Writes a row for each SPIR-V capability that Vulkan knows, with the condition under which a device must accept it.
"""

import json
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

vk_xml, grammar, registry, output = map(Path, sys.argv[1:])
members = set(re.findall(r"\w+", registry.read_text()))
kinds = {kind["kind"]: kind for kind in json.loads(grammar.read_text())["operand_kinds"]}
numbers = {
    name: item["value"]
    for item in kinds["Capability"]["enumerants"] for name in [item["enumerant"], *item.get("aliases", [])]
}


def condition(enable):
    if enable.get("version"):
        return "true"
    if enable.get("extension"):
        table, member = "offered_extensions", enable.get("extension").removeprefix("VK_")
    elif enable.get("feature"):
        table, member = "offered_features", enable.get("feature")
    else:
        table, member = "properties", enable.get("member")
    mask = f" & {enable.get('value')}" if enable.get("value") else ""
    test = f"({table}.{member}{mask})" if member in members else "false"

    # Two extensions can each have a feature of the same name.
    needed = enable.get("requires", "").removeprefix("VK_")
    return f"({test} && offered_extensions.{needed})" if needed in members else test


conditions = {}
for capability in ElementTree.parse(vk_xml).iterfind("spirvcapabilities/spirvcapability"):
    if capability.get("name") in numbers:
        conditions.setdefault(numbers[capability.get("name")], []).extend(map(condition, capability.iter("enable")))
output.write_text("".join(f"{{{number}, {' || '.join(each)}}},\n" for number, each in conditions.items()))
