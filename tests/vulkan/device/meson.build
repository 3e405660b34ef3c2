groups = [
  'identity',
]
case_groups += {'device': groups}
