<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>{{config "String" "appname" ""}}</title>
  <link rel="stylesheet" href="/style.css">
</head>
<body>
  <main>
    <h1>{{config "String" "appname" ""}}</h1>
    {{range .Flashes}}<p class="flash" role="status">{{.message}}</p>{{end}}
    {{.LayoutContent}}
  </main>
</body>
</html>
