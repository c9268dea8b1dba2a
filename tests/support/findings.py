from photopic.measure.findings import assess


def warnings_of(record):
    return list(map(str, assess(record).warnings))
