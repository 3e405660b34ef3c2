# The suite itself is not built here. This tests tools/cts, with a stand-in for deqp-vk.
test('cts_runner', python, args: files('test_runner.py'), suite: 'tools', timeout: 300)
