"""Steps, and the driver that runs them on workers.

steps.py     what a step is; start here
buffers.py   where a step keeps bytes until it has enough
driver.py    feeds the steps, and keeps their results in order
workers.py   a pool of workers, which threads.py or processes.py makes
machine.py   how many workers fit the cores and the memory
meter.py     counts tasks for the progress line
"""
