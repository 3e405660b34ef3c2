groups = [
  'atomic_kinds', 'compute', 'counters', 'dot_products', 'floats', 'integers', 'invocations', 'known_faults',
  'memory_access', 'nans', 'specialization', 'subgroup_tables', 'subgroups',
  'cooperative_matrices', 'minifloats',
]
groups += ['float_modes', 'reconvergence']
case_groups += {'shader': groups}
case_sources += files('table.c')

case_shaders += files(
  'shaders/atomics.comp', 'shaders/control_flow.comp', 'shaders/exchange.comp', 'shaders/guarded_division.comp',
  'shaders/guarded_index.comp', 'shaders/half_storage.comp', 'shaders/invocation_ids.comp', 'shaders/last_words.comp',
  'shaders/long_loop.comp', 'shaders/maths.comp', 'shaders/sort.comp', 'shaders/strides.comp', 'shaders/subgroups.comp',
  'shaders/partitions.comp', 'shaders/subgroup_sizes.comp',
    'shaders/long_chain.comp', 'shaders/turn_image.comp',
)
case_shaders_1_3 += files(
  'shaders/clocks.comp', 'shaders/derivatives_linear.comp', 'shaders/derivatives_quads.comp',
  'shaders/dot_products.comp', 'shaders/float_controls_16.comp', 'shaders/float_controls_32.comp',
  'shaders/float_controls_64.comp', 'shaders/functions.comp', 'shaders/helpers.frag', 'shaders/image_atomics.comp',
  'shaders/integers.comp', 'shaders/last_one_sums.comp', 'shaders/layouts.comp', 'shaders/memory_atomics.comp',
  'shaders/nans.comp', 'shaders/nans.frag', 'shaders/narrow_stores.comp', 'shaders/reductions.comp',
  'shaders/shuffles.comp', 'shaders/specialized.comp', 'shaders/tickets.comp',
  'shaders/varying_widths.frag', 'shaders/varying_widths.vert',
  'shaders/words.comp', 'shaders/workgroup_blocks.comp', 'shaders/zeroed_workgroup.comp',
)
case_binaries += files('spirv/matrix_products.comp.spv', 'spirv/matrix_values.comp.spv', 'spirv/minifloats.comp.spv')
case_assembly += files(
  'shaders/fast_math.comp.spvasm', 'shaders/newer_forms.comp.spvasm', 'shaders/rounding_modes.comp.spvasm',
  'shaders/untyped_pointers.comp.spvasm', 'shaders/variable_pointers.comp.spvasm', 'shaders/wide_products.comp.spvasm',
  'shaders/matrix_phis.comp.spvasm', 'shaders/minifloat_modes.comp.spvasm',
)
case_shaders_1_3 += files('shaders/float_modes.comp', 'shaders/reconverging.comp')
