foreach name : ['blocks', 'cgroup', 'pool', 'watchdog']
  program = executable('test_' + name, 'test_' + name + '.c', link_with: core_libraries, dependencies: [core, cmocka])
  test(name, program, suite: 'util')
endforeach
