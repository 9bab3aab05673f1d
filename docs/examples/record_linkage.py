"""Give each customer one label that stays put, while records arrive and are withdrawn.

Two records are the same customer if they share an e-mail address or a phone number. Other systems
store the labels, so they must hear of each merge and split.
"""

from dynforest import DynamicConnectivity

# A record with its contacts, or with None when it is withdrawn.
EVENTS = [
    ("order 1", ["a@example.org"]),
    ("order 2", ["a@example.org", "555-0100"]),
    ("order 3", ["b@example.org"]),
    ("ticket 7", ["555-0100", "b@example.org"]),  # a typing error, which joins two customers
    ("ticket 7", None),
    ("order 1", None),
]


def main():
    graph, records_with, contacts_of = DynamicConnectivity(), {}, {}
    log = graph.component_log()
    for record, contacts in EVENTS:
        if contacts is None:
            graph.remove_vertex(record)
            for contact in contacts_of.pop(record):
                records_with[contact].remove(record)
        else:
            graph.add_vertex(record)
            contacts_of[record] = contacts
            for contact in contacts:
                for other in records_with.setdefault(contact, []):
                    graph.add_edge(record, other)
                records_with[contact].append(record)
        changes = log.drain()
        unpublished = {change.other for change in changes if change.kind == "appear"}
        for kind, kept, other, vertex in changes:
            if kind == "merge" and other not in unpublished:
                print(f"{record}: customer {other} is now customer {kept}")
            elif kind == "split":
                print(f"{record}: {vertex} leaves customer {kept}, as customer {other}")
    print({record: graph.component_id(record) for record in graph})


if __name__ == "__main__":
    main()
