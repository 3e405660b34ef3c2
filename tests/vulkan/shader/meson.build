groups = [
  'compute', 'known_faults', 'subgroups',
]
case_groups += {'shader': groups}

case_shaders += files(
  'shaders/atomics.comp', 'shaders/control_flow.comp', 'shaders/exchange.comp', 'shaders/guarded_division.comp',
  'shaders/guarded_index.comp', 'shaders/half_storage.comp', 'shaders/invocation_ids.comp', 'shaders/last_words.comp',
  'shaders/long_loop.comp', 'shaders/maths.comp', 'shaders/sort.comp', 'shaders/strides.comp', 'shaders/subgroups.comp',
  'shaders/turn_image.comp',
)
