"""The last answer about each feature, for the tenants that were asked about most recently."""

import threading
from collections import OrderedDict

from ._replies import Feature


class KnownFeatures:
    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._lock = threading.Lock()
        self._tenants: OrderedDict[str, dict[str, Feature]] = OrderedDict()

    def remember(self, scope: str, feature: Feature) -> None:
        with self._lock:
            self._tenants.setdefault(scope, {})[feature.name] = feature
            self._tenants.move_to_end(scope)
            if len(self._tenants) > self._capacity:
                self._tenants.popitem(last=False)

    def forget(self, scope: str, name: str) -> None:
        with self._lock:
            self._tenants.get(scope, {}).pop(name, None)

    def recall(self, scope: str, name: str) -> Feature:
        """A feature that was never seen is off, so that an outage gives nobody a paid one."""
        with self._lock:
            if scope in self._tenants:
                self._tenants.move_to_end(scope)
            return self._tenants.get(scope, {}).get(name) or Feature(name, False)
