// flock.js 1.4.1 takes custom attributes only in their older spelling, tb_name, and sends them unmasked. This runs
// before it, and hands it each data-tb-some-name as tb_some_name, masking the names that it masks in events.
(() => {
  const PREFIX = "data-tb-";
  const MASKED =
    /^(username|user|user_?id|password|pass|pin|passcode|token|api_token|email|address|phone|sex|gender|order|order_?id|payment|credit_card)$/;
  const { document } = globalThis;
  const tracker = document.getElementById("tracker");
  for (const { name, value } of [...tracker.attributes]) {
    if (!name.startsWith(PREFIX)) continue;
    const key = name.slice(PREFIX.length).replaceAll("-", "_");
    tracker.setAttribute(`tb_${key}`, MASKED.test(key) ? "********" : value);
  }
})();
