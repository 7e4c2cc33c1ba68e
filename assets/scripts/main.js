// Where the browser starts. dashboard/app.py loads this module, and starts Dash once it has run.
import { act, say } from "./actions.js";
import { watchRequests } from "./connection.js";
import { follow, set } from "./controls.js";
import { watchCurrency } from "./currency.js";
import { base } from "./dash.js";
import { clicked, watchVisitor } from "./events.js";
import { textNamed } from "./fields.js";
import { open, watchPages } from "./navigation.js";
import { hideNotice, showNotice } from "./notice.js";
import { drawn, redraw } from "./panels.js";
import { watchPicture } from "./picture.js";
import { watchProjector } from "./projector.js";
import { handover } from "./reload.js";
import { watchRemembered } from "./remember.js";
import { watchRoom } from "./room.js";
import { watchMap } from "./site.js";
import { watchUploads } from "./upload.js";

if (handover.url) history.replaceState(null, "", handover.url);
if (handover.message) showNotice("action", handover.message, "Close", () => hideNotice("action"));

watchRequests();
watchPages(handover.drafts);
watchVisitor();
watchCurrency();
watchPicture();
watchRemembered();
watchRoom();
watchProjector();
watchMap();
watchUploads();

// For code that cannot import, such as the clientside callbacks in dashboard/ui/callbacks.py.
window.headpond = { text: textNamed, drawn, clicked, act, say, set, base, redraw, follow, open };
