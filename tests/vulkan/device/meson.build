groups = [
  'identity', 'maintenance11', 'surfaces',
]
case_groups += {'device': groups}

case_shaders += files('shaders/one_layer.comp', 'shaders/second_set.frag')
