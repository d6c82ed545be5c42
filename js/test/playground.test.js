// The playground in Chromium, which is found on PATH or named by CHROMIUM. SCREENSHOTS names a folder for pictures.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import test, { after } from "node:test";

import { chromium } from "playwright-core";
import { dialects, load, loadModule } from "polyexpr";

import { serve } from "../playground/site.js";

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((it) => join(it, "chromium"))
    .find(existsSync);
const site = await serve(0);
const browser = await chromium.launch({ executablePath });
after(() => Promise.all([browser.close(), site.stop()]));

/** A page that fails its test if it logs an error or asks another site for anything. */
async function open(context, options = {}, address = site.address) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url().includes(site.address) || faults.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address);
  await settled(page);
  return page;
}

const settled = (page) => page.waitForSelector('#outputs[aria-busy="false"]');
const choose = (page, list, value) => page.selectOption(list, value).then(() => settled(page));
const type = (page, editor, text) => page.fill(`#${editor} .cm-content`, text).then(() => settled(page));
const shown = (page, part) => page.locator(`article ${part}`).allTextContents();

async function picture(page, name) {
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
}

async function saved(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  return readFileSync(await download.path());
}

test("every example of every dialect has a result, an explanation and bytecode", async (context) => {
  const page = await open(context);
  await picture(page, "light");
  for (const dialect of dialects) {
    await choose(page, "#first [name=dialect]", dialect);
    const titles = await page.locator("#example option").allTextContents();
    assert.ok(titles.length >= 2, dialect);
    for (const title of titles) {
      await choose(page, "#example", title);
      for (const part of [".result", ".explanation", ".bytecode"])
        assert.notEqual((await shown(page, part))[0], "", title);
    }
  }
});

test("errors and warnings are underlined in place", async (context) => {
  const page = await open(context, { colorScheme: "dark" });
  await type(page, "source", '["😀", uper("a")]');
  assert.equal((await page.locator(".cm-lintRange-error").allTextContents()).join(""), 'uper("a")');
  assert.match((await shown(page, ".faults"))[0], /did you mean `upper`/);
  assert.ok(await page.isDisabled("#save"));
  await picture(page, "dark");
  await choose(page, "#first [name=dialect]", "cfengine");
  await type(page, "source", "2 * 3 ^ 2");
  assert.deepEqual(await shown(page, ".result"), ['"18.000000"']);
  assert.ok((await page.locator(".cm-lintRange-warning").count()) > 0);
  await type(page, "variables", "{oops");
  assert.match((await shown(page, ".faults"))[0], /invalid JSON/);
});

test("a second dialect stands beside the first, and a link holds both", async (context) => {
  const page = await open(context, { permissions: ["clipboard-read", "clipboard-write"] });
  await choose(page, "#first [name=dialect]", "puppet");
  await picture(page, "compare");
  await type(page, "source", "!$prefix # é & ü+");
  await page.click("#link");
  const linked = await open(context, {}, await page.evaluate(() => navigator.clipboard.readText()));
  assert.deepEqual(await shown(linked, ".result"), ["true", "false"]);
  assert.equal(await linked.textContent("#verdict"), "They differ.");
  assert.equal(await linked.textContent("#source .cm-content"), "!$prefix # é & ü+");
  assert.equal(load(await saved(linked)).eval({ prefix: "" }), true);
  await open(context, {}, `${site.address}#first=constructor&source=%`);
});

test("the keyboard reaches a module, and the expression is kept", async (context) => {
  const page = await open(context);
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowRight");
  await settled(page);
  assert.equal(JSON.parse((await shown(page, ".result"))[0]).outputs.count, 2);
  await picture(page, "module");
  const stops = [];
  for (let stop = 0; stop < 7; stop++) {
    await page.keyboard.press("Tab");
    stops.push(await page.evaluate(() => document.activeElement.closest("[id]").id));
  }
  assert.deepEqual(stops, ["link", "save", "first", "example", "source", "variables", "sides"]);
  assert.deepEqual(loadModule(await saved(page)).variables, ["zones"]);
  await choose(page, "#example", "A validation that fails");
  assert.match((await shown(page, ".faults"))[0], /not qa/);
  await page.click("#tab-expression");
  assert.match(await page.textContent("#source .cm-content"), /cidrsubnet\(var\.cidr/);
});

test("users' text stays text, and a narrow page does not scroll sideways", async (context) => {
  const page = await open(context, { viewport: { width: 360, height: 700 } });
  await picture(page, "narrow");
  for (const source of ['"<img src=x onerror=alert(1)>"', `1 + "<img src=x>${"w".repeat(300)}"`]) {
    await type(page, "source", source);
    assert.match(await page.textContent("article"), /<img src=x/);
    assert.equal(await page.locator("img[src=x]").count(), 0);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  }
});

test("a long evaluation gives way to the next edit, and deep source is no crash", async (context) => {
  const page = await open(context);
  let workers = 0;
  page.on("worker", () => workers++);
  await page.fill(
    "#source .cm-content",
    "[for a in range(999) : [for b in range(999) : [for c in range(999) : 1 if a + b < -c]]]",
  );
  await type(page, "source", "6 * 7");
  assert.deepEqual([await shown(page, ".result"), workers], [["42"], 1]);
  await type(page, "variables", '{"x": {"$unknown": "bool"}}');
  for (const source of [`${"abs(".repeat(250)}-1${")".repeat(250)}`, `${"x ? 1 : ".repeat(900)}1`]) {
    await type(page, "source", source);
    assert.equal(await page.textContent("#verdict"), "");
  }
});
