"""The fleet's private store, and its tables as the library's arrays."""

from resources.store.database import Store, locked_store, memory_store

__all__ = ["Store", "locked_store", "memory_store"]
