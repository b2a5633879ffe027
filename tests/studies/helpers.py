import csv
from concurrent.futures import Executor, Future


class InlineExecutor(Executor):
    """Runs each call at once, through `around` if that is given, and keeps its arguments."""

    def __init__(self, around=None):
        self.calls, self._around = [], around or (lambda call, *arguments: call(*arguments))

    def submit(self, call, *arguments):
        self.calls.append(arguments)
        future = Future()
        try:
            future.set_result(self._around(call, *arguments))
        except Exception as error:
            future.set_exception(error)
        return future


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
