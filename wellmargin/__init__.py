def run_job(raw):
    from wellmargin.analyses import prepare_job
    return prepare_job(raw).run_here()
