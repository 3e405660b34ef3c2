#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_ARB_shader_clock : require
#extension GL_EXT_shader_realtime_clock : require
#extension GL_EXT_shader_explicit_arithmetic_types : require

layout(binding = 0) readonly buffer Inputs { uint rounds; };
layout(binding = 1) buffer Outputs { uint64_t subgroup_times[2], device_times[2]; uint work; };

void main()
{
    subgroup_times[0] = clockARB();
    device_times[0] = clockRealtimeEXT();
    for (uint i = 0; i < rounds; i++)
        atomicAdd(work, 1);
    subgroup_times[1] = pack64(clock2x32ARB());
    device_times[1] = pack64(clockRealtime2x32EXT());
}
