/*
 * The capabilities, execution modes and built-ins that a module may use. Anything else is refused by name, since
 * ignoring it would silently give a wrong picture. tests/unit/spirv checks the capabilities against vk.xml and what the
 * device offers.
 */
#include "spirv/translator.h"

static const uint32_t capabilities[] = {
    SpvCapabilityAtomicFloat16AddEXT,
    SpvCapabilityAtomicFloat16MinMaxEXT,
    SpvCapabilityAtomicFloat32AddEXT,
    SpvCapabilityAtomicFloat32MinMaxEXT,
    SpvCapabilityAtomicFloat64AddEXT,
    SpvCapabilityAtomicFloat64MinMaxEXT,
    SpvCapabilityClipDistance,
    SpvCapabilityComputeDerivativeGroupLinearKHR,
    SpvCapabilityComputeDerivativeGroupQuadsKHR,
    SpvCapabilityCullDistance,
    SpvCapabilityDemoteToHelperInvocation,
    SpvCapabilityDenormPreserve,
    SpvCapabilityDerivativeControl,
    SpvCapabilityDescriptorHeapEXT,
    SpvCapabilityDeviceGroup,
    SpvCapabilityDotProduct,
    SpvCapabilityDotProductInput4x8Bit,
    SpvCapabilityDotProductInput4x8BitPacked,
    SpvCapabilityDotProductInputAll,
    SpvCapabilityDrawParameters,
    SpvCapabilityExpectAssumeKHR,
    SpvCapabilityFloat16,
    SpvCapabilityFloat64,
    SpvCapabilityFloatControls2,
    SpvCapabilityFragmentShaderPixelInterlockEXT,
    SpvCapabilityFragmentShaderSampleInterlockEXT,
    SpvCapabilityGeometry,
    SpvCapabilityGeometryPointSize,
    SpvCapabilityGeometryStreams,
    SpvCapabilityGroupNonUniform,
    SpvCapabilityGroupNonUniformArithmetic,
    SpvCapabilityGroupNonUniformBallot,
    SpvCapabilityGroupNonUniformClustered,
    SpvCapabilityGroupNonUniformPartitionedEXT,
    SpvCapabilityGroupNonUniformQuad,
    SpvCapabilityGroupNonUniformRotateKHR,
    SpvCapabilityGroupNonUniformShuffle,
    SpvCapabilityGroupNonUniformShuffleRelative,
    SpvCapabilityGroupNonUniformVote,
    SpvCapabilityImage1D,
    SpvCapabilityImageBuffer,
    SpvCapabilityImageCubeArray,
    SpvCapabilityImageGatherExtended,
    SpvCapabilityImageMSArray,
    SpvCapabilityImageQuery,
    SpvCapabilityInputAttachment,
    SpvCapabilityInputAttachmentArrayDynamicIndexing,
    SpvCapabilityInputAttachmentArrayNonUniformIndexing,
    SpvCapabilityInt16,
    SpvCapabilityInt64,
    SpvCapabilityInt64Atomics,
    SpvCapabilityInt64ImageEXT,
    SpvCapabilityInt8,
    SpvCapabilityInterpolationFunction,
    SpvCapabilityMatrix,
    SpvCapabilityMeshShadingEXT,
    SpvCapabilityMinLod,
    SpvCapabilityMultiView,
    SpvCapabilityMultiViewport,
    SpvCapabilityPhysicalStorageBufferAddresses,
    SpvCapabilityQuadControlKHR,
    SpvCapabilityRayCullMaskKHR,
    SpvCapabilityRayQueryKHR,
    SpvCapabilityRayQueryPositionFetchKHR,
    SpvCapabilityRayTracingKHR,
    SpvCapabilityRayTracingPositionFetchKHR,
    SpvCapabilityRayTraversalPrimitiveCullingKHR,
    SpvCapabilityReplicatedCompositesEXT,
    SpvCapabilityRoundingModeRTE,
    SpvCapabilityRuntimeDescriptorArray,
    SpvCapabilitySampleMaskPostDepthCoverage,
    SpvCapabilitySampleRateShading,
    SpvCapabilitySampled1D,
    SpvCapabilitySampledBuffer,
    SpvCapabilitySampledCubeArray,
    SpvCapabilitySampledImageArrayDynamicIndexing,
    SpvCapabilitySampledImageArrayNonUniformIndexing,
    SpvCapabilityShader,
    SpvCapabilityShaderClockKHR,
    SpvCapabilityShaderLayer,
    SpvCapabilityShaderNonUniform,
    SpvCapabilityShaderViewportIndex,
    SpvCapabilityShaderViewportIndexLayerEXT,
    SpvCapabilitySignedZeroInfNanPreserve,
    SpvCapabilitySparseResidency,
    SpvCapabilityStencilExportEXT,
    SpvCapabilityStorageBuffer16BitAccess,
    SpvCapabilityStorageBuffer8BitAccess,
    SpvCapabilityStorageBufferArrayDynamicIndexing,
    SpvCapabilityStorageBufferArrayNonUniformIndexing,
    SpvCapabilityStorageImageArrayDynamicIndexing,
    SpvCapabilityStorageImageArrayNonUniformIndexing,
    SpvCapabilityStorageImageExtendedFormats,
    SpvCapabilityStorageImageMultisample,
    SpvCapabilityStorageImageReadWithoutFormat,
    SpvCapabilityStorageImageWriteWithoutFormat,
    SpvCapabilityStorageInputOutput16,
    SpvCapabilityStoragePushConstant16,
    SpvCapabilityStoragePushConstant8,
    SpvCapabilityStorageTexelBufferArrayDynamicIndexing,
    SpvCapabilityStorageTexelBufferArrayNonUniformIndexing,
    SpvCapabilityStorageUniform16,
    SpvCapabilitySubgroupBallotKHR,
    SpvCapabilitySubgroupVoteKHR,
    SpvCapabilityTessellation,
    SpvCapabilityTessellationPointSize,
    SpvCapabilityTransformFeedback,
    SpvCapabilityUniformAndStorageBuffer8BitAccess,
    SpvCapabilityUniformBufferArrayDynamicIndexing,
    SpvCapabilityUniformBufferArrayNonUniformIndexing,
    SpvCapabilityUniformTexelBufferArrayDynamicIndexing,
    SpvCapabilityUniformTexelBufferArrayNonUniformIndexing,
    SpvCapabilityUntypedPointersKHR,
    SpvCapabilityVariablePointers,
    SpvCapabilityVariablePointersStorageBuffer,
    SpvCapabilityVulkanMemoryModel,
    SpvCapabilityVulkanMemoryModelDeviceScope,
    SpvCapabilityWorkgroupMemoryExplicitLayout16BitAccessKHR,
    SpvCapabilityWorkgroupMemoryExplicitLayout8BitAccessKHR,
    SpvCapabilityWorkgroupMemoryExplicitLayoutKHR,
};

/* module.c acts on some. The others promise something about the shader, or ask for what we always do. */
static const uint32_t execution_modes[] = {
    SpvExecutionModeContractionOff,
    SpvExecutionModeDenormPreserve,
    SpvExecutionModeDepthGreater,
    SpvExecutionModeDepthLess,
    SpvExecutionModeDepthReplacing,
    SpvExecutionModeDepthUnchanged,
    SpvExecutionModeDerivativeGroupLinearKHR,
    SpvExecutionModeDerivativeGroupQuadsKHR,
    SpvExecutionModeEarlyFragmentTests,
    SpvExecutionModeFPFastMathDefault,
    SpvExecutionModeInputLines,
    SpvExecutionModeInputLinesAdjacency,
    SpvExecutionModeInputPoints,
    SpvExecutionModeInputTrianglesAdjacency,
    SpvExecutionModeInvocations,
    SpvExecutionModeIsolines,
    SpvExecutionModeLocalSize,
    SpvExecutionModeLocalSizeId,
    SpvExecutionModeMaximallyReconvergesKHR,
    SpvExecutionModeOriginUpperLeft,
    SpvExecutionModeOutputLineStrip,
    SpvExecutionModeOutputLinesEXT,
    SpvExecutionModeOutputPoints,
    SpvExecutionModeOutputPrimitivesEXT,
    SpvExecutionModeOutputTriangleStrip,
    SpvExecutionModeOutputTrianglesEXT,
    SpvExecutionModeOutputVertices,
    SpvExecutionModePixelInterlockOrderedEXT,
    SpvExecutionModePixelInterlockUnorderedEXT,
    SpvExecutionModePointMode,
    SpvExecutionModePostDepthCoverage,
    SpvExecutionModeQuadDerivativesKHR,
    SpvExecutionModeQuads,
    SpvExecutionModeRequireFullQuadsKHR,
    SpvExecutionModeRoundingModeRTE,
    SpvExecutionModeSampleInterlockOrderedEXT,
    SpvExecutionModeSampleInterlockUnorderedEXT,
    SpvExecutionModeSignedZeroInfNanPreserve,
    SpvExecutionModeSpacingEqual,
    SpvExecutionModeSpacingFractionalEven,
    SpvExecutionModeSpacingFractionalOdd,
    SpvExecutionModeStencilRefReplacingEXT,
    SpvExecutionModeSubgroupUniformControlFlowKHR,
    SpvExecutionModeTriangles,
    SpvExecutionModeVertexOrderCcw,
    SpvExecutionModeVertexOrderCw,
    SpvExecutionModeXfb,
};

/* The built-ins that an input or output may be decorated with. */
static const uint32_t built_ins[] = {
    SpvBuiltInBaseInstance,
    SpvBuiltInBaseVertex,
    SpvBuiltInClipDistance,
    SpvBuiltInCullDistance,
    SpvBuiltInCullMaskKHR,
    SpvBuiltInCullPrimitiveEXT,
    SpvBuiltInDeviceIndex,
    SpvBuiltInDrawIndex,
    SpvBuiltInFragCoord,
    SpvBuiltInFragDepth,
    SpvBuiltInFragStencilRefEXT,
    SpvBuiltInFrontFacing,
    SpvBuiltInGlobalInvocationId,
    SpvBuiltInHelperInvocation,
    SpvBuiltInHitKindKHR,
    SpvBuiltInHitTriangleVertexPositionsKHR,
    SpvBuiltInIncomingRayFlagsKHR,
    SpvBuiltInInstanceCustomIndexKHR,
    SpvBuiltInInstanceId,
    SpvBuiltInInstanceIndex,
    SpvBuiltInInvocationId,
    SpvBuiltInLaunchIdKHR,
    SpvBuiltInLaunchSizeKHR,
    SpvBuiltInLayer,
    SpvBuiltInLocalInvocationId,
    SpvBuiltInLocalInvocationIndex,
    SpvBuiltInNumSubgroups,
    SpvBuiltInNumWorkgroups,
    SpvBuiltInObjectRayDirectionKHR,
    SpvBuiltInObjectRayOriginKHR,
    SpvBuiltInObjectToWorldKHR,
    SpvBuiltInPatchVertices,
    SpvBuiltInPointCoord,
    SpvBuiltInPointSize,
    SpvBuiltInPosition,
    SpvBuiltInPrimitiveId,
    SpvBuiltInPrimitiveLineIndicesEXT,
    SpvBuiltInPrimitivePointIndicesEXT,
    SpvBuiltInPrimitiveTriangleIndicesEXT,
    SpvBuiltInRayGeometryIndexKHR,
    SpvBuiltInRayTmaxKHR,
    SpvBuiltInRayTminKHR,
    SpvBuiltInSampleId,
    SpvBuiltInSampleMask,
    SpvBuiltInSamplePosition,
    SpvBuiltInSubgroupEqMask,
    SpvBuiltInSubgroupGeMask,
    SpvBuiltInSubgroupGtMask,
    SpvBuiltInSubgroupId,
    SpvBuiltInSubgroupLeMask,
    SpvBuiltInSubgroupLocalInvocationId,
    SpvBuiltInSubgroupLtMask,
    SpvBuiltInSubgroupSize,
    SpvBuiltInTessCoord,
    SpvBuiltInTessLevelInner,
    SpvBuiltInTessLevelOuter,
    SpvBuiltInVertexIndex,
    SpvBuiltInViewIndex,
    SpvBuiltInViewportIndex,
    SpvBuiltInWorkgroupId,
    SpvBuiltInWorkgroupSize,
    SpvBuiltInWorldRayDirectionKHR,
    SpvBuiltInWorldRayOriginKHR,
    SpvBuiltInWorldToObjectKHR,
};

static bool is_listed(const uint32_t *list, size_t count, uint32_t value)
{
    for (size_t i = 0; i < count; i++)
        if (list[i] == value)
            return true;
    return false;
}

static _Noreturn void refuse(const struct translator *t, const char *kind, const char *name, uint32_t value)
{
    if (strcmp(name, "Unknown") == 0)
        spirv_reject(t, "it asks for the unknown %s %u", kind, value);
    spirv_reject(t, "the %s %s is not supported", kind, name);
}

void spirv_require_capability(const struct translator *t, uint32_t capability)
{
    if (!is_listed(capabilities, ARRAY_SIZE(capabilities), capability))
        refuse(t, "capability", SpvCapabilityToString(capability), capability);
}

void spirv_require_execution_mode(const struct translator *t, uint32_t mode)
{
    if (!is_listed(execution_modes, ARRAY_SIZE(execution_modes), mode))
        refuse(t, "execution mode", SpvExecutionModeToString(mode), mode);
}

void spirv_require_built_in(const struct translator *t, uint32_t built_in)
{
    if (!is_listed(built_ins, ARRAY_SIZE(built_ins), built_in))
        refuse(t, "built-in", SpvBuiltInToString(built_in), built_in);
}

/* IEEE 754 is the only encoding that we have, and a type asks for it by naming none. */
void spirv_require_float_encoding(const struct translator *t, const struct instruction *type)
{
    if (type->count > 1)
        refuse(t, "float encoding", SpvFPEncodingToString(type->operands[1]), type->operands[1]);
}
