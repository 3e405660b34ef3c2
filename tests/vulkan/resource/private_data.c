/* Values that an application attaches to objects. */
#include "harness/harness.h"

static VkPrivateDataSlot slot_create(void)
{
    VkPrivateDataSlot slot;
    CHECK(vkCreatePrivateDataSlot(
        gpu.device, &(VkPrivateDataSlotCreateInfo){.sType = VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO}, NULL,
        &slot));
    return slot;
}

TEST(each_slot_holds_one_value_for_each_object_and_starts_with_zeros)
{
    need("privateData");
    const struct {
        VkObjectType type;
        void *handle;
    } objects[] = {
        {VK_OBJECT_TYPE_DEVICE, gpu.device},
        {VK_OBJECT_TYPE_QUEUE, gpu.queue},
        {VK_OBJECT_TYPE_BUFFER, any_words(1).handle},
        {VK_OBJECT_TYPE_SAMPLER, sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1))},
    };

    /* The second pair of slots may take the place of the first, but not its values. */
    for (int pair = 0; pair < 2; pair++) {
        VkPrivateDataSlot slots[] = {slot_create(), slot_create()};
        uint64_t expected[2 * COUNT_OF(objects)] = {0};
        for (uint32_t i = 0; i < 3 * COUNT_OF(expected); i++) {
            uint32_t cell = i % COUNT_OF(expected);
            VkObjectType type = objects[cell / 2].type;
            uint64_t handle = (uintptr_t)objects[cell / 2].handle;
            uint64_t value = 1;
            vkGetPrivateData(gpu.device, type, handle, slots[cell % 2], &value);
            assert_int_equal(value, expected[cell]);
            expected[cell] = (uint64_t)any_bits() << 32 | i;
            CHECK(vkSetPrivateData(gpu.device, type, handle, slots[cell % 2], expected[cell]));
        }
        vkDestroyPrivateDataSlot(gpu.device, slots[0], NULL);
        vkDestroyPrivateDataSlot(gpu.device, slots[1], NULL);
    }
}
