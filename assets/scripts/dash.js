// All that the scripts know about Dash. The config element and the request body are private to it, which is why
// pyproject.toml bounds its version.
const config = JSON.parse(document.getElementById("_dash-config").textContent);

// Writing to a store calls the callback in dashboard/ui/callbacks.py that has it as input.
export const send = (id, props) => window.dash_clientside.set_props(id, props);

// The path that the site is served under, with both slashes.
export const base = () => config.requests_pathname_prefix;

// The `id` and `value` of the store that a request was made for, if it is a callback's.
export const inputOf = (url, options) => (url.includes("_dash-update-component") ? JSON.parse(options.body).inputs[0] : null);

// The element that holds a panel's words.
export const textPlace = (panel) => document.getElementById(JSON.stringify({ panel, part: "text" }));

// The nodes for components from dash.html. A string only ever becomes text.
export function nodesOf(component) {
  if (component === null || component === undefined) return [];
  if (Array.isArray(component)) return component.flatMap(nodesOf);
  if (typeof component !== "object") return [String(component)];
  const { children, style, className, ...attributes } = component.props;
  const element = document.createElement(component.type);
  Object.assign(element.style, style);
  for (const [name, value] of Object.entries({ class: className, ...attributes })) {
    if (value !== null && value !== undefined) element.setAttribute(name, value);
  }
  element.append(...nodesOf(children));
  return [element];
}
