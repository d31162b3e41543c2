import js from "@eslint/js";

const readonly = (names) => Object.fromEntries(names.split(" ").map((name) => [name, "readonly"]));

export default [
  js.configs.recommended,
  {
    files: ["reports/page/web/*.js"],
    languageOptions: {
      sourceType: "script",
      globals: readonly("document location history navigator addEventListener matchMedia scrollTo URLSearchParams"),
    },
    rules: {
      eqeqeq: "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
  { files: ["tests/reports/page/*.mjs"], languageOptions: { globals: readonly("process document") } },
];
