#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_KHR_shader_subgroup_ballot : require

layout(local_size_x_id = 0) in;
layout(constant_id = 1) const bool CHOICE = false;
layout(constant_id = 2) const int8_t TINY = int8_t(1);
layout(constant_id = 3) const uint16_t SHORT = 1us;
layout(constant_id = 4) const uint64_t LONG = 1ul;
layout(constant_id = 5) const double REAL = 1.0lf;
layout(constant_id = 6) const int UNSET = 12;

const int SUM = int(TINY) * UNSET + int(SHORT) / 7;
const ivec2 PAIR = ivec2(SUM, UNSET).yx << 1;
const int CHOSEN = CHOICE && SUM > 0 ? PAIR.y : PAIR.x;

layout(binding = 0) buffer Outputs { uint outputs[9]; };

shared uint counts[gl_WorkGroupSize.x / 4 + 1];

void main()
{
    uint active_count = subgroupBallotBitCount(subgroupBallot(true));
    atomicAdd(outputs[0], 1);
    atomicAdd(outputs[1], uint(active_count == gl_SubgroupSize));
    if (gl_LocalInvocationIndex != 0)
        return;
    outputs[2] = gl_SubgroupSize;
    outputs[3] = counts.length();
    outputs[4] = SUM;
    outputs[5] = CHOSEN;
    outputs[6] = uint(LONG >> 28);
    outputs[7] = uint(REAL * 4);
    outputs[8] = PAIR.x;
}
