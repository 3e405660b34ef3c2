groups = [
  'identity', 'surfaces',
]
case_groups += {'device': groups}
