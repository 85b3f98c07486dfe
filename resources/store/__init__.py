"""The fleet's private store, and its tables as the library's arrays."""

from resources.store.database import Store, memory_store

__all__ = ["Store", "memory_store"]
