/* The device's identity, and its properties beyond the limits of Vulkan 1.0. */
#include "icd/device/capabilities.h"

#include "abi/descriptor.h"
#include "cache/entry.h"
#include "exec/command.h"
#include "icd/command/execution_set.h"
#include "icd/descriptor/buffer.h"
#include "icd/resource/memory_heap.h"
#include "icd/resource/replay.h"
#include "raster/outline.h"
#include "util/options.h"

/* "TUFF" in ASCII: far outside the PCI IDs and the IDs that Khronos has handed out. */
#define UNREGISTERED_ID 0x54554646

#define MAX_INLINE_BLOCKS 32

#define STAGE_BIT(id, bit, ...) | VK_SHADER_STAGE_##bit
#define ALL_STAGES (0 STAGES(STAGE_BIT))
#define OBJECT_STAGE_BIT(id, bit, model, own, ...) | (BIND_POINT_##own == BIND_POINT_RAYS ? 0 : VK_SHADER_STAGE_##bit)

#define SAMPLE_PICKING_RESOLVE_MODES \
    (VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT)

static const struct properties fixed_properties = {
    .driverID = (VkDriverId)UNREGISTERED_ID,
    .driverName = "Tuff",
    .driverInfo = TUFF_VERSION " (pixel revision " TUFF_PIXEL_REVISION ")",

    /* Shaders */
    .subgroupSize = SUBGROUP_SIZE,
    .minSubgroupSize = MIN_SUBGROUP_SIZE,
    .maxSubgroupSize = MAX_SUBGROUP_SIZE,
    .subgroupSupportedStages = ALL_STAGES,
    .cooperativeMatrixSupportedStages = VK_SHADER_STAGE_COMPUTE_BIT,
    .requiredSubgroupSizeStages = ALL_STAGES,
    .subgroupSupportedOperations =
        VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT | VK_SUBGROUP_FEATURE_ARITHMETIC_BIT |
        VK_SUBGROUP_FEATURE_BALLOT_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
        VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT | VK_SUBGROUP_FEATURE_ROTATE_BIT |
        VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_PARTITIONED_BIT_EXT,
    .subgroupQuadOperationsInAllStages = true,
    .maxComputeWorkgroupSubgroups = MAX_WORKGROUP_INVOCATIONS / MIN_SUBGROUP_SIZE,
    .integerDotProduct4x8BitPackedUnsignedAccelerated = true,
    .integerDotProduct4x8BitPackedSignedAccelerated = true,
    .integerDotProduct4x8BitPackedMixedSignednessAccelerated = true,
    .integerDotProductAccumulatingSaturating4x8BitPackedUnsignedAccelerated = true,
    .integerDotProductAccumulatingSaturating4x8BitPackedSignedAccelerated = true,
    .integerDotProductAccumulatingSaturating4x8BitPackedMixedSignednessAccelerated = true,
    .denormBehaviorIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .shaderSignedZeroInfNanPreserveFloat16 = true,
    .shaderSignedZeroInfNanPreserveFloat32 = true,
    .shaderSignedZeroInfNanPreserveFloat64 = true,
    .shaderDenormPreserveFloat16 = true,
    .shaderRoundingModeRTEFloat16 = true,
    .shaderRoundingModeRTEFloat32 = true,
    .shaderRoundingModeRTEFloat64 = true,
    .shaderRoundingModeRTZFloat16 = true,
    .shaderRoundingModeRTZFloat32 = true,
    .shaderRoundingModeRTZFloat64 = true,
    .shaderDenormFlushToZeroFloat16 = true,
    .shaderDenormFlushToZeroFloat32 = true,
    .shaderDenormFlushToZeroFloat64 = true,
    .maxShaderAbortMessageSize = MAX_ABORT_MESSAGE_BYTES,
    .maxDeviceFaultCount = 1,
    .shaderBinaryVersion = 1,
    .graphicsPipelineLibraryFastLinking = true,
    .graphicsPipelineLibraryIndependentInterpolationDecoration = true,
    .pipelineBinaryInternalCache = true,
    .pipelineBinaryInternalCacheControl = true,

    /* Mesh shaders. Outputs have room of their own, so all of them fit at once. */
    .maxTaskWorkGroupTotalCount = MAX_MESH_WORKGROUPS,
    .maxMeshWorkGroupTotalCount = MAX_MESH_WORKGROUPS,
    .maxTaskWorkGroupCount = {MAX_MESH_WORKGROUPS, MAX_MESH_WORKGROUPS, MAX_MESH_WORKGROUPS},
    .maxMeshWorkGroupCount = {MAX_MESH_WORKGROUPS, MAX_MESH_WORKGROUPS, MAX_MESH_WORKGROUPS},
    .maxTaskWorkGroupInvocations = MAX_WORKGROUP_INVOCATIONS,
    .maxMeshWorkGroupInvocations = MAX_WORKGROUP_INVOCATIONS,
    .maxTaskWorkGroupSize = {MAX_WORKGROUP_INVOCATIONS, MAX_WORKGROUP_INVOCATIONS, MAX_WORKGROUP_INVOCATIONS},
    .maxMeshWorkGroupSize = {MAX_WORKGROUP_INVOCATIONS, MAX_WORKGROUP_INVOCATIONS, MAX_WORKGROUP_INVOCATIONS},
    .maxTaskPayloadSize = MAX_TASK_PAYLOAD_BYTES,
    .maxTaskSharedMemorySize = MAX_WORKGROUP_BYTES,
    .maxMeshSharedMemorySize = MAX_WORKGROUP_BYTES,
    .maxTaskPayloadAndSharedMemorySize = MAX_TASK_PAYLOAD_BYTES + MAX_WORKGROUP_BYTES,
    .maxMeshPayloadAndSharedMemorySize = MAX_TASK_PAYLOAD_BYTES + MAX_WORKGROUP_BYTES,
    .maxMeshOutputMemorySize = MAX_MESH_OUTPUTS * MAX_LOCATIONS * 16,
    .maxMeshPayloadAndOutputMemorySize = MAX_TASK_PAYLOAD_BYTES + MAX_MESH_OUTPUTS * MAX_LOCATIONS * 16,
    .maxMeshOutputComponents = 4 * MAX_LOCATIONS,
    .maxMeshOutputVertices = MAX_MESH_OUTPUTS,
    .maxMeshOutputPrimitives = MAX_MESH_OUTPUTS,
    .maxMeshOutputLayers = MAX_FRAMEBUFFER_LAYERS,
    .maxMeshMultiviewViewCount = MAX_VIEWS,
    .meshOutputPerVertexGranularity = 1,
    .meshOutputPerPrimitiveGranularity = 1,
    .maxPreferredTaskWorkGroupInvocations = 4 * SUBGROUP_SIZE,
    .maxPreferredMeshWorkGroupInvocations = 4 * SUBGROUP_SIZE,
    .prefersLocalInvocationVertexOutput = true,
    .prefersLocalInvocationPrimitiveOutput = true,
    .prefersCompactVertexOutput = true,
    .prefersCompactPrimitiveOutput = true,
    .meshAndTaskShaderDerivatives = true,

    /* Robustness */
    .robustBufferAccessUpdateAfterBind = true,
    .robustStorageBufferAccessSizeAlignment = 4,
    .robustUniformBufferAccessSizeAlignment = 4,
    .defaultRobustnessStorageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2,
    .defaultRobustnessUniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2,
    .defaultRobustnessVertexInputs = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2,
    .defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2,

    /* Descriptors */
    .maxPerSetDescriptors = MAX_SET_DESCRIPTORS,
    .maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX,
    .maxPerStageDescriptorUpdateAfterBindSamplers = MAX_SET_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindUniformBuffers = MAX_SET_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindStorageBuffers = MAX_SET_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindSampledImages = MAX_SET_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindStorageImages = MAX_SET_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindInputAttachments = MAX_SET_DESCRIPTORS,
    .maxPerStageUpdateAfterBindResources = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindSamplers = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindUniformBuffers = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindStorageBuffers = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindSampledImages = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindStorageImages = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindInputAttachments = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetTotalUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetTotalStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetTotalBuffersDynamic = 2 * MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalBuffersDynamic = 2 * MAX_DYNAMIC_BUFFERS,
    .maxPerStageDescriptorInlineUniformBlocks = MAX_INLINE_BLOCKS,
    .maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = MAX_INLINE_BLOCKS,
    .maxDescriptorSetInlineUniformBlocks = MAX_INLINE_BLOCKS,
    .maxDescriptorSetUpdateAfterBindInlineUniformBlocks = MAX_INLINE_BLOCKS,
    .maxInlineUniformBlockSize = MAX_INLINE_BLOCK_BYTES,
    .maxInlineUniformTotalSize = MAX_INLINE_BLOCKS * MAX_INLINE_BLOCK_BYTES,
    .maxPushDescriptors = 32,
    .maxCombinedImageSamplerDescriptorCount = 1,

    /* Descriptor buffers */
    .combinedImageSamplerDescriptorSingleArray = true,
    .bufferlessPushDescriptors = true,
    .allowSamplerImageViewPostSubmitCreation = true,
    .descriptorBufferOffsetAlignment = DESCRIPTOR_BUFFER_ALIGNMENT,
    .maxDescriptorBufferBindings = MAX_DESCRIPTOR_BUFFERS,
    .maxResourceDescriptorBufferBindings = MAX_DESCRIPTOR_BUFFERS,
    .maxSamplerDescriptorBufferBindings = MAX_DESCRIPTOR_BUFFERS,
    .maxEmbeddedImmutableSamplerBindings = MAX_DESCRIPTOR_SETS,
    .maxEmbeddedImmutableSamplers = 4096,
    .bufferCaptureReplayDescriptorDataSize = sizeof(struct replay_data),
    .imageCaptureReplayDescriptorDataSize = sizeof(struct replay_data),
    .accelerationStructureCaptureReplayDescriptorDataSize = sizeof(struct replay_data),
    .samplerDescriptorSize = sizeof(struct sampler_descriptor),
    .combinedImageSamplerDescriptorSize = sizeof(struct combined_descriptor),
    .sampledImageDescriptorSize = sizeof(struct image_descriptor),
    .storageImageDescriptorSize = sizeof(struct image_descriptor),
    .inputAttachmentDescriptorSize = sizeof(struct image_descriptor),
    .uniformTexelBufferDescriptorSize = sizeof(struct image_descriptor),
    .robustUniformTexelBufferDescriptorSize = sizeof(struct image_descriptor),
    .storageTexelBufferDescriptorSize = sizeof(struct image_descriptor),
    .robustStorageTexelBufferDescriptorSize = sizeof(struct image_descriptor),
    .uniformBufferDescriptorSize = sizeof(struct buffer_descriptor),
    .robustUniformBufferDescriptorSize = sizeof(struct buffer_descriptor),
    .storageBufferDescriptorSize = sizeof(struct buffer_descriptor),
    .robustStorageBufferDescriptorSize = sizeof(struct buffer_descriptor),
    .accelerationStructureDescriptorSize = sizeof(struct buffer_descriptor),
    .maxSamplerDescriptorBufferRange = MAX_BUFFER_RANGE,
    .maxResourceDescriptorBufferRange = MAX_BUFFER_RANGE,
    .samplerDescriptorBufferAddressSpaceSize = MAX_BUFFER_RANGE,
    .resourceDescriptorBufferAddressSpaceSize = MAX_BUFFER_RANGE,
    .descriptorBufferAddressSpaceSize = MAX_BUFFER_RANGE,

    /* Descriptor heaps */
    .samplerHeapAlignment = sizeof(struct sampler_descriptor),
    .resourceHeapAlignment = sizeof(struct image_descriptor),
    .maxSamplerHeapSize = MAX_SET_DESCRIPTORS * sizeof(struct sampler_descriptor),
    .maxResourceHeapSize = MAX_BUFFER_RANGE / 8,
    .DescriptorHeapPropertiesEXT_samplerDescriptorSize = sizeof(struct sampler_descriptor),
    .imageDescriptorSize = sizeof(struct image_descriptor),
    .bufferDescriptorSize = sizeof(struct buffer_descriptor),
    .samplerDescriptorAlignment = sizeof(struct sampler_descriptor),
    .imageDescriptorAlignment = sizeof(struct image_descriptor),
    .bufferDescriptorAlignment = sizeof(struct buffer_descriptor),
    .maxPushDataSize = MAX_PUSH_CONSTANT_BYTES,
    .imageCaptureReplayOpaqueDataSize = sizeof(struct replay_data),
    .maxDescriptorHeapEmbeddedSamplers = 4096,
    .samplerYcbcrConversionCount = 1,

    /* Resources */
    .storageTexelBufferOffsetAlignmentBytes = 16,
    .uniformTexelBufferOffsetAlignmentBytes = 16,
    .storageTexelBufferOffsetSingleTexelAlignment = true,
    .uniformTexelBufferOffsetSingleTexelAlignment = true,
    .filterMinmaxSingleComponentFormats = true,
    .filterMinmaxImageComponentMapping = true,
    .depthStencilSwizzleOneSupport = true,
    .rgba4OpaqueBlackSwizzled = true,
    .blockTexelViewCompatibleMultipleLayers = true,
    .identicalMemoryTypeRequirements = true,
    .maxCustomBorderColorSamplers = MAX_SET_DESCRIPTORS,
    .minImportedHostPointerAlignment = PAGE_BYTES,
    .minPlacedMemoryMapAlignment = PAGE_BYTES,
    .maxTimelineSemaphoreValueDifference = UINT64_MAX,
    .maxCommandBufferNestingLevel = 256,

    /* Generated commands and indirect copies */
    .maxIndirectPipelineCount = MAX_EXECUTION_SET_ENTRIES,
    .maxIndirectShaderObjectCount = MAX_EXECUTION_SET_ENTRIES,
    .maxIndirectSequenceCount = UINT32_MAX,
    .maxIndirectCommandsTokenCount = 256,
    .maxIndirectCommandsTokenOffset = INT32_MAX,
    .maxIndirectCommandsIndirectStride = INT32_MAX,
    .supportedIndirectCommandsInputModes =
        VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT | VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT,
    .supportedIndirectCommandsShaderStages = ALL_STAGES,
    .supportedIndirectCommandsShaderStagesPipelineBinding = ALL_STAGES,
    .supportedIndirectCommandsShaderStagesShaderBinding = 0 STAGES(OBJECT_STAGE_BIT),
    .deviceGeneratedCommandsTransformFeedback = true,
    .deviceGeneratedCommandsMultiDrawIndirectCount = true,
    .supportedQueues = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,

    /* Vertices */
    .maxMultiviewViewCount = MAX_VIEWS,
    .maxMultiviewInstanceIndex = INT32_MAX,
    .maxMultiDrawCount = 2048,
    .maxVertexAttribDivisor = UINT32_MAX,
    .image2DViewOf3DSparse = true,
    .sparseDescriptorHeaps = true,
    .defaultVertexAttributeValue = VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ZERO_KHR,
    .supportsNonZeroFirstInstance = true,
    .nativeUnalignedPerformance = true,
    .dynamicPrimitiveTopologyUnrestricted = true,
    .provokingVertexModePerPipeline = true,
    .maxTransformFeedbackStreams = MAX_STREAMS,
    .maxTransformFeedbackBuffers = MAX_FEEDBACK_BUFFERS,
    .maxTransformFeedbackBufferSize = MAX_BUFFER_RANGE,
    .maxTransformFeedbackStreamDataSize = 4 * MAX_COMPONENTS,
    .maxTransformFeedbackBufferDataSize = 4 * MAX_COMPONENTS,
    .maxTransformFeedbackBufferDataStride = 2048,
    .transformFeedbackQueries = true,
    .transformFeedbackStreamsLinesTriangles = true,
    .transformFeedbackRasterizationStreamSelect = true,
    .transformFeedbackDraw = true,
    .transformFeedbackPreservesTriangleFanProvokingVertex = true,

    /* Rasterization */
    .pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES,
    .polygonModePointSize = true,
    .lineSubPixelPrecisionBits = SUBPIXEL_BITS,
    .sampleLocationSampleCounts = SAMPLE_COUNTS & ~VK_SAMPLE_COUNT_1_BIT,
    .maxSampleLocationGridSize = {1, 1},
    .sampleLocationCoordinateRange = {0, 15.0F / 16},
    .sampleLocationSubPixelBits = 4,
    .variableSampleLocations = true,
    .earlyFragmentMultisampleCoverageAfterSampleCounting = true,
    .earlyFragmentSampleMaskTestBeforeSampleCounting = false,
    .maxDiscardRectangles = MAX_DISCARD_RECTANGLES,

    /* Conservative rasterization */
    .primitiveOverestimationSize = (float)SNAPPING_MARGIN / (1 << SUBPIXEL_BITS),
    .maxExtraPrimitiveOverestimationSize = MAX_OVERESTIMATION,
    .extraPrimitiveOverestimationSizeGranularity = 1.0F / (1 << SUBPIXEL_BITS),
    .primitiveUnderestimation = true,
    .conservativePointAndLineRasterization = true,
    .degenerateTrianglesRasterized = true,
    .fullyCoveredFragmentShaderInputVariable = true,
    .conservativeRasterizationPostDepthCoverage = true,

    /* Fragment shading rates */
    .minFragmentShadingRateAttachmentTexelSize = {MIN_RATE_TEXEL_SIZE, MIN_RATE_TEXEL_SIZE},
    .maxFragmentShadingRateAttachmentTexelSize = {MAX_RATE_TEXEL_SIZE, MAX_RATE_TEXEL_SIZE},
    .maxFragmentShadingRateAttachmentTexelSizeAspectRatio = 1,
    .primitiveFragmentShadingRateWithMultipleViewports = true,
    .layeredShadingRateAttachments = true,
    .fragmentShadingRateNonTrivialCombinerOps = true,
    .maxFragmentSize = {MAX_FRAGMENT_SIZE, MAX_FRAGMENT_SIZE},
    .maxFragmentSizeAspectRatio = MAX_FRAGMENT_ASPECT_RATIO,
    .maxFragmentShadingRateCoverageSamples = MAX_FRAGMENT_COVERAGE,
    .maxFragmentShadingRateRasterizationSamples = MAX_COARSE_SAMPLES,
    .fragmentShadingRateWithShaderDepthStencilWrites = true,
    .fragmentShadingRateWithSampleMask = true,
    .fragmentShadingRateWithShaderSampleMask = true,
    .fragmentShadingRateWithFragmentShaderInterlock = true,
    .fragmentShadingRateWithCustomSampleLocations = true,
    .fragmentShadingRateStrictMultiplyCombiner = true,
    .fragmentShadingRateClampCombinerInputs = true,
    .robustFragmentShadingRateAttachmentAccess = true,

    /* Ray tracing */
    .maxGeometryCount = MAX_RAY_GEOMETRIES,
    .maxInstanceCount = MAX_RAY_INSTANCES,
    .maxPrimitiveCount = MAX_RAY_PRIMITIVES,
    .maxPerStageDescriptorAccelerationStructures = MAX_SET_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindAccelerationStructures = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetAccelerationStructures = MAX_SET_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindAccelerationStructures = MAX_SET_DESCRIPTORS,
    .minAccelerationStructureScratchOffsetAlignment = 8,
    .shaderGroupHandleSize = GROUP_HANDLE_BYTES,
    .shaderGroupHandleCaptureReplaySize = GROUP_HANDLE_BYTES,
    .shaderGroupHandleAlignment = 16,
    .shaderGroupBaseAlignment = GROUP_HANDLE_BYTES,
    .maxShaderGroupStride = 16384,
    .maxRayRecursionDepth = MAX_RAY_RECURSION,
    .maxRayDispatchInvocationCount = MAX_LAUNCH_INVOCATIONS,
    .maxRayHitAttributeSize = MAX_HIT_ATTRIBUTE_BYTES,

    /* Attachments */
    .framebufferIntegerColorSampleCounts = SAMPLE_COUNTS,
    .supportedDepthResolveModes = SAMPLE_PICKING_RESOLVE_MODES | VK_RESOLVE_MODE_AVERAGE_BIT,
    .supportedStencilResolveModes = SAMPLE_PICKING_RESOLVE_MODES,
    .independentResolveNone = true,
    .independentResolve = true,
    .resolveSrgbFormatAppliesTransferFunction = true,
    .resolveSrgbFormatSupportsTransferFunctionControl = true,
    .separateDepthStencilAttachmentAccess = true,
    .dynamicRenderingLocalReadDepthStencilAttachments = true,
    .dynamicRenderingLocalReadMultisampledAttachments = true,
    .advancedBlendMaxColorAttachments = MAX_COLOR_ATTACHMENTS,
    .advancedBlendIndependentBlend = true,
    .advancedBlendNonPremultipliedSrcColor = true,
    .advancedBlendNonPremultipliedDstColor = true,
    .advancedBlendCorrelatedOverlap = true,
    .advancedBlendAllOperations = true,
};

static void make_uuid(uint8_t uuid[VK_UUID_SIZE], const char *text, uint32_t variant)
{
    struct hash hash = hash_append(hash_bytes(text, strlen(text)), &variant, sizeof variant);
    memcpy(uuid, &hash, VK_UUID_SIZE);
}

/* Identifies the machine code that this driver generates, so that caches and binaries of another are rejected. */
static void make_code_uuid(uint8_t uuid[VK_UUID_SIZE])
{
    struct hash identity = cache_identity();
    memcpy(uuid, &identity, VK_UUID_SIZE);
}

void offered_driver_uuid(uint8_t uuid[VK_UUID_SIZE])
{
    make_uuid(uuid, "Tuff driver " TUFF_VERSION, 0);
}

void offered_core_properties(VkPhysicalDeviceProperties *properties)
{
    *properties = (VkPhysicalDeviceProperties){
        .apiVersion = API_VERSION,
        .driverVersion = TUFF_VERSION_NUMBER,
        .vendorID = UNREGISTERED_ID,
        .deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU,
        .deviceName = "Tuff",
        .limits = offered_limits,
        .sparseProperties = {.residencyStandard2DBlockShape = true,
                             .residencyStandard2DMultisampleBlockShape = true,
                             .residencyStandard3DBlockShape = true,
                             .residencyNonResidentStrict = true},
    };
    make_code_uuid(properties->pipelineCacheUUID);
}

void offered_properties(struct properties *properties)
{
    *properties = fixed_properties;
    uint32_t pinned = options_get()->subgroup_size;
    if (pinned)
        properties->subgroupSize = properties->minSubgroupSize = properties->maxSubgroupSize = pinned;

    /*
     * Tuff is not certified, so the version is 0.0.0.0. Some programs hide such a driver, and for them the user can set
     * another version.
     */
    const uint8_t *conformance = options_get()->conformance_version;
    properties->conformanceVersion =
        (VkConformanceVersion){conformance[0], conformance[1], conformance[2], conformance[3]};
    properties->shaderDenormPreserveFloat32 = properties->shaderDenormPreserveFloat64 = !debug_enabled(DEBUG_FLUSH);
    properties->maxMemoryAllocationSize = memory_heap_largest_allocation();
    properties->maxBufferSize = MAX_BUFFER_BYTES;
    make_uuid(properties->deviceUUID, "Tuff device", 0);
    offered_driver_uuid(properties->driverUUID);
    make_uuid(properties->optimalTilingLayoutUUID, "Tuff images " TUFF_VERSION, 0);
    make_uuid(properties->shaderModuleIdentifierAlgorithmUUID, "Tuff modules " TUFF_VERSION, 0);
    make_code_uuid(properties->shaderBinaryUUID);
}
