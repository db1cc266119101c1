"""The workbench: pages in the browser, on the functions of `ssoa.service`."""
