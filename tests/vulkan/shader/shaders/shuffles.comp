#version 450
#extension GL_GOOGLE_include_directive : require
#extension GL_KHR_shader_subgroup_quad : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_shuffle_relative : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_EXT_shader_subgroup_extended_types_int8 : require
#extension GL_EXT_shader_subgroup_extended_types_int16 : require
#extension GL_EXT_shader_subgroup_extended_types_int64 : require
#extension GL_EXT_shader_subgroup_extended_types_float16 : require
#include "table.glsl"

// MaximallyReconvergesKHR
spirv_execution_mode(extensions = ["SPV_KHR_maximal_reconvergence"], 6023);

const uint SUBGROUP = 3;
#define ROTATE spirv_instruction(extensions = ["SPV_KHR_subgroup_rotate"], capabilities = [6026], id = 4431)
ROTATE uint64_t OpGroupNonUniformRotateKHR(uint scope, uint64_t value, uint delta);
ROTATE uint64_t OpGroupNonUniformRotateKHR(uint scope, uint64_t value, uint delta, uint cluster_size);

#define QUAD_CONTROL(opcode) spirv_instruction(extensions = ["SPV_KHR_quad_control"], capabilities = [5087], id = opcode)
QUAD_CONTROL(5110) bool OpGroupNonUniformQuadAllKHR(bool predicate);
QUAD_CONTROL(5111) bool OpGroupNonUniformQuadAnyKHR(bool predicate);

uint64_t ballot_at_loop_exit(uint last_round)
{
        uint64_t ballot;
    for (uint round = 0;; round++) {
        if (round == last_round) {
            ballot = pack64(subgroupBallot(true).xy);
            break;
        }
    }
    return ballot;
}

void main()
{
    uint size = gl_SubgroupSize, lane = gl_SubgroupInvocationID;
    invocation = gl_WorkGroupID.x * gl_WorkGroupSize.x + gl_SubgroupID * size + lane;
    uint64_t x = operand(0);
    uint amount = uint(operand(2));
#include "shuffles.inc"
}
