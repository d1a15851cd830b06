from records.admin import laboratory, people

__all__ = ["laboratory", "people"]
