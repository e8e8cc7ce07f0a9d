"""Routes. They read and write HTTP, and leave the work to the layers below."""
