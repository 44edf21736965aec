"""Commands sent straight to a network link, with no driver."""


def exchange_all(link, requests):
    """Sends the requests together, and waits for all their answers."""
    following = link.begin_all(requests)
    return [following() for _ in requests]
