// Loads the page's code, or says why it cannot. This is no module, so that it also runs from a file.

{
  const status = /** @type {HTMLElement} */ (document.getElementById("status"));
  status.textContent = "Loading";
  import("./main.js").catch((error) => {
    status.textContent =
      location.protocol === "file:"
        ? "This page must come from a web server, and not from a file."
        : "The page could not be loaded. Check the connection, or try a newer browser.";
    throw error;
  });
}
