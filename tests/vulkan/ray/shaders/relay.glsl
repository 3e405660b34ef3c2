// The stages of a pipeline that each add to a sum. relay.c works out the same sum.
#extension GL_EXT_ray_tracing : require

struct Payload {
    uint sum, depth;
};

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 2) uniform Mapped { uint mapped_data; };
layout(binding = 3) readonly buffer Zeros { uint zeros[]; }; // four of them
layout(shaderRecordEXT) buffer Record { uint own_data; };

const uint PLAIN = 0, MAPPED = 1, CARELESS = 2, ENDLESS = 3, FORKING = 4;
layout(constant_id = 0) const uint VARIANT = PLAIN;

uint record_data()
{
    if (VARIANT == MAPPED)
        return mapped_data;
    if (VARIANT == CARELESS)
        return own_data + zeros[4];
    uint data = own_data;
    if (VARIANT == ENDLESS)
        while (zeros[data & 3] == 0)
            data++;
    return data;
}
