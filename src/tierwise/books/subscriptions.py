from tierwise.books.books import State, Subscriptions

__all__ = ["State", "Subscriptions"]
