{{.Lang}}: {{i18n .Lang "hi" "Ada"}} {{i18n .Lang "hive.bees" 3}}
