/* Looks up entry points, extensions, features and properties in the tables that are generated from vk.xml. */
#include "icd/device/registry_tables.h"

#include <stdio.h>
#include <stdlib.h>

#include "icd/device/object.h"

static int compare_with_entry_point(const void *name, const void *entry_point)
{
    return strcmp(name, ((const struct api_entry_point *)entry_point)->name);
}

PFN_vkVoidFunction entry_point_find(const char *name, unsigned levels, const struct extensions *has)
{
    if (!name)
        return NULL;
    const struct api_entry_point *found = bsearch(name, registry_entry_points, registry_entry_point_count,
                                                  sizeof *registry_entry_points, compare_with_entry_point);
    return found && (found->level & levels) && registry_condition_holds(found->condition, has) ? found->function : NULL;
}

void extensions_set_version(struct extensions *extensions, uint32_t api_version)
{
    for (uint32_t minor = 0; minor < VERSION_COUNT; minor++)
        extensions->versions[minor] = minor == 0 || VK_MAKE_API_VERSION(0, 1, minor, 0) <= api_version;
}

static bool is_offered(const struct extensions *offered, bool of_device, size_t index)
{
    return offered->all[index] && registry_extension_rows[index].is_device == of_device;
}

VkResult extensions_list(const struct extensions *offered, bool of_device, uint32_t *count,
                         VkExtensionProperties *properties)
{
    struct output_array output = output_begin(properties, count, sizeof *properties);
    for (size_t i = 0; i < EXTENSION_COUNT; i++) {
        VkExtensionProperties *next = is_offered(offered, of_device, i) ? output_next(&output) : NULL;
        if (next) {
            *next = (VkExtensionProperties){.specVersion = registry_extension_rows[i].revision};
            snprintf(next->extensionName, sizeof next->extensionName, "%s", registry_extension_rows[i].name);
        }
    }
    return output.result;
}

VkResult extensions_enable(struct extensions *enabled, const struct extensions *offered, bool of_device,
                           const char *const *names, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        size_t row = 0;
        while (row < EXTENSION_COUNT && strcmp(names[i], registry_extension_rows[row].name) != 0)
            row++;
        if (row == EXTENSION_COUNT || !is_offered(offered, of_device, row))
            return REFUSE(VK_ERROR_EXTENSION_NOT_PRESENT, "the extension %s is not supported", names[i]);
        enabled->all[row] = true;
    }
    return VK_SUCCESS;
}

/* Returns the row for a structure type or, if there is none, the table's last row, which has no members. */
static const struct flat_structure *find_structure(const struct flat_structure *table, VkStructureType type)
{
    while (table->members && table->type != type)
        table++;
    return table;
}

void registry_fill_chain(const struct flat_structure *table, const void *flat, const struct extensions *offered,
                         VkStructureType type, void *structure)
{
    const struct flat_structure *row = find_structure(table, type);
    if (!registry_condition_holds(row->condition, offered))
        return;
    for (unsigned i = 0; i < row->member_count; i++) {
        const struct flat_member *member = &row->members[i];
        memcpy((char *)structure + member->offset, (const char *)flat + member->flat_offset, member->size);
    }
}

VkResult features_enable(struct features *enabled, const struct features *offered, VkStructureType type,
                         const void *structure)
{
    const struct flat_structure *row = find_structure(registry_structures_of_features, type);
    for (unsigned i = 0; i < row->member_count; i++) {
        const struct flat_member *member = &row->members[i];
        size_t flat_index = member->flat_offset / sizeof(VkBool32);
        assert(flat_index < sizeof *enabled / sizeof(VkBool32));
        if (!((const VkBool32 *)structure)[member->offset / sizeof(VkBool32)])
            continue;
        if (!((const VkBool32 *)offered)[flat_index])
            return REFUSE(VK_ERROR_FEATURE_NOT_PRESENT, "the feature %s is not supported", member->name);
        ((VkBool32 *)enabled)[flat_index] = VK_TRUE;
    }
    return VK_SUCCESS;
}
