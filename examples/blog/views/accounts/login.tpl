{{define "title"}}Log in{{end}}
<h1>Log in</h1>
<form class="narrow" method="post">{{renderform .LogIn .Form}}<button>Log in</button></form>
<p>New here? <a href="{{urlfor "signup"}}">Sign up.</a></p>
